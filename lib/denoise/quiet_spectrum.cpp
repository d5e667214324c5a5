#include "denoise/quiet_spectrum.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"
#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// Two seconds, within which a speaker takes a breath.
constexpr int remembered_blocks = 48;

// A moment is quiet if it is this near to the quietest, in octaves of power: a margin for noise that wavers,
// and one for chance, which shrinks with the root of the band's width.
constexpr float wavering_margin = 0.4F;
constexpr float chance_margin = 2;

// Noise may rise by this factor over a few bins; what is taller is a note.
constexpr float tallest_bump = 1.6F;

}  // namespace

QuietSpectrum::QuietSpectrum(const Framing& framing)
    : bands_(make_bands(framing.bins)),
      blocks_(remembered_blocks, framing.bins),
      levels_(static_cast<int>(bands_.size()), remembered_blocks),
      signs_(bands_.size()),
      smoothed_(remembered_blocks),
      ages_(remembered_blocks),
      earlier_(framing.bins),
      later_(framing.bins),
      floor_(framing.bins),
      scratch_(framing.bins),
      structure_(framing.bins) {}

void QuietSpectrum::add(std::span<const float> power) noexcept {
  newest_ = slot(-1);
  filled_ = std::min(filled_ + 1, remembered_blocks);
  std::ranges::copy(power, blocks_[newest_].begin());
  // A mean of logarithms follows the valleys between partials more than their peaks.
  spectral::log2(power.data(), scratch_.data(), blocks_.length());
  for (int index = 0; index < levels_.count(); ++index) {
    std::shift_right(levels_[index].begin(), levels_[index].end(), 1);
    levels_[index][0] = bands_[index].mean(scratch_);
    const auto ages = quiet_ages(index);
    const std::size_t half = (ages.size() + 1) / 2;
    average(bands_[index], ages.first(half), later_);
    average(bands_[index], ages.last(half), earlier_);
    signs_[index].quiet_blocks = static_cast<int>(ages.size());
    signs_[index].quiet_share = static_cast<float>(ages.size()) / filled_;
  }
  cut_peaks();
  measure_tonality();
}

std::span<const int> QuietSpectrum::quiet_ages(int band) noexcept {
  const auto levels = levels_[band];
  const float chance = 1 / std::sqrt(static_cast<float>(bands_[band].count));
  // With the next block's level mixed in, the start of a sound is not taken for quiet.
  for (int age = 0; age < filled_; ++age) {
    const int neighbour = age > 0 ? age - 1 : std::min(1, filled_ - 1);
    smoothed_[age] = std::max((levels[age] + levels[neighbour]) / 2, levels[age] - chance);
  }
  const float lowest = *std::min_element(smoothed_.begin(), smoothed_.begin() + filled_);
  const float limit = lowest + wavering_margin + chance_margin * chance;
  int count = 0;
  for (int age = 0; age < filled_; ++age) {
    ages_[count] = age;
    count += smoothed_[age] <= limit;
  }
  return std::span(ages_).first(count);
}

void QuietSpectrum::average(Band band, std::span<const int> ages, std::span<float> mean) const noexcept {
  std::ranges::fill(band.of(mean), 0.0F);
  const float weight = 1.0F / static_cast<float>(ages.size());
  for (const int age : ages) {
    kernels::add_scaled(band.of(blocks_[slot(age)]).data(), weight, band.of(mean).data(), band.count);
  }
}

void QuietSpectrum::cut_peaks() noexcept {
  for (std::size_t k = 0; k < floor_.size(); ++k) floor_[k] = (earlier_[k] + later_[k]) / 2;
  const auto valleys = structure_.valleys(floor_);
  for (std::size_t k = 0; k < floor_.size(); ++k) floor_[k] = std::min(floor_[k], tallest_bump * valleys[k]);
}

void QuietSpectrum::measure_tonality() noexcept {
  structure_.relief(earlier_, earlier_);
  structure_.relief(later_, later_);
  for (std::size_t i = 0; i < bands_.size(); ++i) {
    const Band band = bands_[i];
    const float shared = kernels::dot(&earlier_[band.first], &later_[band.first], band.count) / band.count;
    signs_[i].tonality = std::max(shared, 0.0F);
  }
}

}  // namespace tsm::denoise
