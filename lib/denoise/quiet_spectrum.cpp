#include "denoise/quiet_spectrum.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

constexpr int remembered_blocks = 48;
constexpr int level_blocks = 2;
constexpr float quiet_margin = 0.7F;
constexpr float margin_per_spread = 2;
constexpr int peak_reach_bins = 3;
constexpr float tallest_bump = 2;

// out[k] = the fold of values[k - reach .. k + reach], with the ends mirrored
template <typename Fold>
void slide(std::span<const float> values, std::span<float> padded, std::span<float> out, Fold fold) {
  const int count = static_cast<int>(values.size());
  std::ranges::copy(values, padded.begin() + peak_reach_bins);
  for (int i = 0; i < peak_reach_bins; ++i) {
    padded[i] = values.front();
    padded[peak_reach_bins + count + i] = values.back();
  }
  std::copy_n(padded.begin(), count, out.begin());
  for (int shift = 1; shift <= 2 * peak_reach_bins; ++shift) {
    for (int k = 0; k < count; ++k) out[k] = fold(out[k], padded[k + shift]);
  }
}

}  // namespace

QuietSpectrum::QuietSpectrum(const Framing& framing)
    : bands_(make_bands(framing.bins)),
      blocks_(remembered_blocks, framing.bins),
      levels_(static_cast<int>(bands_.size()), remembered_blocks),
      signs_(bands_.size()),
      smoothed_(remembered_blocks),
      earlier_(framing.bins),
      later_(framing.bins),
      mean_(framing.bins),
      floor_(framing.bins),
      scratch_(framing.bins),
      scratch2_(framing.bins),
      padded_(framing.bins + 2 * peak_reach_bins) {}

void QuietSpectrum::reset() noexcept { filled_ = 0; }

void QuietSpectrum::add(std::span<const float> power) noexcept {
  newest_ = slot(-1);
  filled_ = std::min(filled_ + 1, remembered_blocks);
  std::ranges::copy(power, blocks_[newest_].begin());
  spectral::log2(power.data(), scratch_.data(), blocks_.length());
  std::ranges::fill(earlier_, 0.0F);
  std::ranges::fill(later_, 0.0F);
  for (int band = 0; band < levels_.count(); ++band) {
    std::shift_right(levels_[band].begin(), levels_[band].end(), 1);
    levels_[band][0] = bands_[band].mean(scratch_);
    average_quiet_blocks(band);
  }
  for (std::size_t k = 0; k < mean_.size(); ++k) mean_[k] = (earlier_[k] + later_[k]) / 2;
  cut_peaks();
  measure_texture();
}

void QuietSpectrum::average_quiet_blocks(int index) noexcept {
  const Band band = bands_[index];
  const auto levels = levels_[index].first(filled_);
  const int span = std::min(level_blocks, filled_);
  float lowest = HUGE_VALF;
  float total = 0;
  for (int age = 0; age < filled_; ++age) {
    const int first = std::clamp(age - span / 2, 0, filled_ - span);
    smoothed_[age] = std::reduce(&levels[first], &levels[first] + span) / span;
    lowest = std::min(lowest, smoothed_[age]);
    total += levels[age];
  }
  const float spread = 1 / std::sqrt(static_cast<float>(band.count));
  const float limit = lowest + quiet_margin + margin_per_spread * spread;
  const auto is_quiet = [&](int age) { return std::max(smoothed_[age], levels[age] - spread) <= limit; };
  int quiet = 0;
  for (int age = 0; age < filled_; ++age) quiet += is_quiet(age);

  int seen = 0;
  float sum = 0, squares = 0, jitter = 0, first_age = 0, last_age = 0;
  for (int age = 0; age < filled_; ++age) {
    if (!is_quiet(age)) continue;
    const float* power = band.of(blocks_[slot(age)]).data();
    const int half = (quiet + 1) / 2;
    if (seen < half) kernels::add_scaled(power, 1.0F / half, &later_[band.first], band.count);
    if (seen >= quiet - half) kernels::add_scaled(power, 1.0F / half, &earlier_[band.first], band.count);
    if (seen++ == 0) first_age = age;
    last_age = age;
    sum += levels[age] - lowest;
    squares += (levels[age] - lowest) * (levels[age] - lowest);
    if (age > 0) jitter += std::abs(levels[age] - levels[age - 1]);
  }
  float* f = signs_[index].f;
  f[0] = std::log2(static_cast<float>(quiet));
  f[1] = static_cast<float>(quiet) / filled_;
  f[2] = std::log2(1 + std::max(0.0F, total / filled_ - lowest));
  f[3] = std::log2(0.1F + std::sqrt(std::max(0.0F, squares / quiet - sum * sum / quiet / quiet)) / spread);
  f[4] = std::log2(1 + last_age - first_age);
}

void QuietSpectrum::cut_peaks() noexcept {
  slide(mean_, padded_, scratch_, [](float a, float b) { return std::min(a, b); });
  slide(scratch_, padded_, floor_, [](float a, float b) { return std::max(a, b); });
  for (std::size_t k = 0; k < mean_.size(); ++k) floor_[k] = std::min(mean_[k], tallest_bump * floor_[k]);
}

void QuietSpectrum::measure_texture() noexcept {
  const int bins = blocks_.length();
  for (auto* half : {&earlier_, &later_}) {
    spectral::log2(half->data(), scratch_.data(), bins);
    slide(scratch_, padded_, *half, std::plus<>());
    for (int k = 0; k < bins; ++k) (*half)[k] = scratch_[k] - (*half)[k] / (2 * peak_reach_bins + 1);
  }
  for (int k = 0; k < bins; ++k) {
    scratch_[k] = earlier_[k] * later_[k];
    scratch2_[k] = (earlier_[k] - later_[k]) * (earlier_[k] - later_[k]);
    earlier_[k] = std::abs(earlier_[k] + later_[k]);
  }
  for (std::size_t i = 0; i < bands_.size(); ++i) {
    signs_[i].f[5] = std::log2(0.05F + std::max(0.0F, bands_[i].mean(scratch_)));
    signs_[i].f[6] = std::log2(0.05F + bands_[i].mean(scratch2_));
    signs_[i].f[7] = std::log2(0.05F + bands_[i].mean(earlier_));
  }
}

}  // namespace tsm::denoise
