#include "analysis/voice/mask_features.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "analysis/voice/mask_kernels.h"
#include "core/kernels.h"

namespace tsm {
namespace {

struct RiseAndFall {
  float rise_seconds;
  float fall_seconds;
};
// For the features from over_last_grain to over_ceiling.
constexpr std::array<RiseAndFall, 4> level_memories{
    {{0.03F, 0.03F}, {0.4F, 0.4F}, {1.5F, 0.1F}, {0.1F, 1.5F}}};
constexpr float peak_memory_seconds = 2;
constexpr float steadiness_memory_seconds = 0.1F;
constexpr float direction_memory_seconds = 0.5F;
// The share of new audio that is off the axis: a panned voice over music has less than the first.
constexpr float spread_of_one_axis = 0.2F;
constexpr float spread_of_no_axis = 0.3F;

// In bins: a partial's main lobe, and about a voice's distance between harmonics.
constexpr int lobe_width = 5;
constexpr int band_width = 21;

// Each feature of these kinds is a quarter of a logarithm, which these keep finite.
constexpr float least_share_of_peak = 1e-9F;
constexpr float least_difference = 0.003F;

}  // namespace

MaskFeatures::MaskFeatures(Format format, int bins, int window, int ahead)
    : bins_(bins),
      window_(window),
      sample_rate_(static_cast<float>(format.sample_rate)),
      centring_(std::polar(1.0F, -2 * std::numbers::pi_v<float> * ahead / window)),
      features_(count, bins),
      scratch_(scratch_rows, bins + band_width),
      memory_(memory_rows, bins),
      axis_(format.channels) {
  for (int k = 0; k < bins; ++k) features_[frequency][k] = std::log(static_cast<float>(k) + 2) / 2 - 2;
}

float MaskFeatures::share(int step, float seconds) const noexcept {
  return static_cast<float>(step) / (static_cast<float>(step) + seconds * sample_rate_);
}

void MaskFeatures::average_across(const float* values, int width, float* out) noexcept {
  float* padded = scratch_[padded_row].data();
  std::fill_n(padded, width / 2, values[0]);
  std::copy_n(values, bins_, padded + width / 2);
  std::fill_n(padded + width / 2 + bins_, width / 2, values[bins_ - 1]);
  kernels::moving_average(padded, width, out, bins_);
}

void MaskFeatures::take(const GrainSpectrum& grain) noexcept {
  take_levels(grain);
  take_steadiness(grain);
  take_direction(grain);
  started_ = true;
}

void MaskFeatures::take_levels(const GrainSpectrum& grain) noexcept {
  float* power = scratch_[power_row].data();
  kernels::multiply(grain.magnitude, grain.magnitude, power, bins_);
  peak_ = std::max(kernels::dot(grain.magnitude, grain.magnitude, bins_),
                   started_ ? peak_ * (1 - share(grain.step, peak_memory_seconds)) : 0);
  float* levels = row(level);
  kernels::quarter_log(power, least_share_of_peak * peak_power(), 0, levels, bins_);

  for (int n = 0; n < static_cast<int>(level_memories.size()); ++n) {
    if (!started_) std::copy_n(levels, bins_, memory_[n].data());
    kernels::follow(levels, share(grain.step, level_memories[n].rise_seconds),
                    share(grain.step, level_memories[n].fall_seconds), memory_[n].data(),
                    features_[over_last_grain + n].data(), bins_);
  }
  float* over_lobe = row(over_neighbours);
  float* over_wide = row(over_band);
  average_across(levels, lobe_width, over_lobe);
  average_across(levels, band_width, over_wide);
  average_across(row(over_floor), band_width, row(band_over_floor));
  const float reference = std::log(peak_power()) / 4 - 3;
  for (int k = 0; k < bins_; ++k) {
    over_lobe[k] = levels[k] - over_lobe[k];
    over_wide[k] = levels[k] - over_wide[k];
    levels[k] -= reference;
  }
}

// A steady partial's phase advances as it did a grain ago, and as that of the bin above does.
void MaskFeatures::take_steadiness(const GrainSpectrum& grain) noexcept {
  float* before = memory_[deviation_row].data();
  if (!started_) std::copy_n(grain.deviation, bins_, before);
  const float cycles = static_cast<float>(grain.measured) / static_cast<float>(window_);
  kernels::phase_distance(grain.deviation, before, 0, cycles, row(unsteady_in_time), bins_);
  kernels::phase_distance(grain.deviation + 1, grain.deviation, 1, cycles, row(unsteady_in_frequency), bins_);
  std::copy_n(grain.deviation, bins_, before);
  for (const Feature feature : {unsteady_in_time, unsteady_in_frequency}) {
    kernels::quarter_log(row(feature), least_difference, 0.5F, row(feature), bins_);
  }
  average_across(row(unsteady_in_time), lobe_width, row(unsteady_neighbours));

  float* usual = memory_[unsteadiness_row].data();
  if (!started_) std::copy_n(row(unsteady_in_time), bins_, usual);
  const float pace = share(grain.step, steadiness_memory_seconds);
  kernels::follow(row(unsteady_in_time), pace, pace, usual, row(newly_unsteady), bins_);
}

// The axis is the principal direction of the audio that stands above the floor, by one power iteration a
// grain.
void MaskFeatures::take_direction(const GrainSpectrum& grain) noexcept {
  if (!started_) {
    std::ranges::fill(axis_, 0.0F);
    new_sound_ = new_off_axis_ = 0;
  }
  double squared = 0;
  for (const int c : grain.channels) squared += static_cast<double>(axis_[c]) * axis_[c];

  const kernels::ChannelSums sums{row(slope_real), row(slope_imag), scratch_[along_real_row].data(),
                                  scratch_[along_imag_row].data()};
  for (float* sum : {sums.slope_real, sums.slope_imag, sums.along_real, sums.along_imag}) {
    std::fill_n(sum, bins_, 0.0F);
  }
  for (const int c : grain.channels) {
    const double weight =
        squared > 1e-30 ? axis_[c] / std::sqrt(squared) : 1 / std::sqrt(grain.channels.size());
    kernels::add_slope_and_axis(grain.spectra[c], static_cast<float>(weight), sums, bins_);
  }
  kernels::scale_slope_and_axis(grain.magnitude, centring_, sums, row(off_axis), bins_);
  if (grain.channels.size() == 2) discount_direction(grain);
  kernels::quarter_log(row(off_axis), least_difference, 1, row(off_axis), bins_);

  const float pace = share(grain.step, direction_memory_seconds);
  for (const int c : grain.channels) {
    axis_[c] += pace * (kernels::power_along(grain.spectra[c], sums, row(over_floor), bins_) - axis_[c]);
  }
}

// A voice from a pair of spaced microphones has no one axis, and would look like music. So where new audio
// does not keep to the axis, the feature fades to what it is in mono.
void MaskFeatures::discount_direction(const GrainSpectrum& grain) noexcept {
  float* off = row(off_axis);
  const float* novelty = row(over_floor);
  float* weight = scratch_[padded_row].data();
  for (int k = 0; k < bins_; ++k) weight[k] = std::min(std::max(novelty[k], 0.0F), 1.0F);
  kernels::multiply(weight, weight, weight, bins_);
  const float pace = share(grain.step, direction_memory_seconds);
  new_sound_ += pace * (kernels::dot(weight, grain.magnitude, bins_) - new_sound_);
  kernels::multiply(weight, off, weight, bins_);
  new_off_axis_ += pace * (kernels::dot(weight, grain.magnitude, bins_) - new_off_axis_);

  const float spread = new_off_axis_ / (new_sound_ + 1e-18F);
  const float trust =
      std::clamp((spread_of_no_axis - spread) / (spread_of_no_axis - spread_of_one_axis), 0.0F, 1.0F);
  // The feature is a logarithm.
  const float scale = trust * trust * trust * trust;
  for (int k = 0; k < bins_; ++k) off[k] *= scale;
}

}  // namespace tsm
