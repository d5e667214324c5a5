#include "analysis/steady_noise_detector.h"

#include <algorithm>
#include <cmath>

#include "core/kernels.h"

namespace tsm {
namespace {

// In window lengths: how long noise must last to count as steady, and the memory of the average.
constexpr float windows_to_be_sure = 2.5F;
constexpr float windows_remembered = 6;

// Limits on ratios of magnitudes, wide enough that noise hardly ever passes them by chance. The spreads are
// divided by the root of the number of values that were averaged.
constexpr float band_limit = 1.1F;
constexpr float band_spread = 4.5F;
constexpr float peak_spread = 3.5F;
// The power of a noise bin over the square of its averaged magnitude: 1 at first, and 4 / pi in the end.
constexpr float power_per_squared_mean = 1.2F;

constexpr int narrowest_band = 16;
// The first bins clear of a Hann window's main lobe.
constexpr int lobe = 3;
// How much louder noise may be in the lowest bins than a little above them.
constexpr float rumble_slope = 1.7F;

}  // namespace

SteadyNoiseDetector::SteadyNoiseDetector(int bins) : average_(bins) {}

void SteadyNoiseDetector::reset() noexcept { windows_ = 0; }

bool SteadyNoiseDetector::steady_noise() const noexcept { return windows_ >= windows_to_be_sure; }

void SteadyNoiseDetector::take(std::span<const float> magnitudes, float novelty) noexcept {
  if (novelty <= 0) return;
  if (windows_ > 0 && !level_holds(magnitudes)) windows_ = 0;
  windows_ = std::min(windows_ + novelty, windows_remembered);
  const float weight = novelty / windows_;
  for (std::size_t k = 0; k < average_.size(); ++k) average_[k] += weight * (magnitudes[k] - average_[k]);
  if (windows_ >= 1 && has_peak()) windows_ = 0;
}

bool SteadyNoiseDetector::level_holds(std::span<const float> magnitudes) const noexcept {
  const int bins = static_cast<int>(average_.size()) - 1;
  for (int first = 0, width = narrowest_band; first < bins; first += width, width = first) {
    width = std::min(width, bins - first);
    const float now = kernels::dot(&magnitudes[first], &magnitudes[first], width) + 1e-12F;
    const float usual =
        kernels::dot(&average_[first], &average_[first], width) * power_per_squared_mean + 1e-12F;
    const float limit = band_limit + band_spread / std::sqrt(static_cast<float>(width));
    if (std::max(now / usual, usual / now) > limit * limit) return false;
  }
  return true;
}

bool SteadyNoiseDetector::has_peak() const noexcept {
  const float limit = 0.25F * (1 + peak_spread / std::sqrt(windows_));
  // The lowest notes have bins clear of them only above. The first two hold a constant offset.
  for (std::size_t k = 2; k < 2 * lobe; ++k) {
    if (average_[k] > 2 * rumble_slope * limit * (average_[k + lobe] + average_[k + 2 * lobe])) return true;
  }
  for (std::size_t k = 2 * lobe; k + 2 * lobe < average_.size(); ++k) {
    const float around =
        average_[k - 2 * lobe] + average_[k - lobe] + average_[k + lobe] + average_[k + 2 * lobe];
    if (average_[k] > limit * around) return true;
  }
  return false;
}

}  // namespace tsm
