#include "denoise/noise_tracker.h"

#include <algorithm>
#include <cmath>

namespace tsm::denoise {
namespace {

constexpr float rise_step = 0.3F;
constexpr float fall_step = 0.3F;
constexpr float fall_margin = 1.2F;

}  // namespace

NoiseTracker::NoiseTracker(const Framing& framing)
    : quiet_(framing), noise_(framing.bins), ratios_(framing.bins) {}

void NoiseTracker::reset() noexcept {
  quiet_.reset();
  std::ranges::fill(noise_, least_power);
  blocks_seen_ = 0;
}

float NoiseTracker::trust(int band) const noexcept {
  const float* f = quiet_.signs()[band].f;
  return 1 / (1 + std::exp2(-(f[0] - 2 * f[5] - 8)));
}

void NoiseTracker::add(std::span<const float> power) noexcept {
  quiet_.add(power);
  ++blocks_seen_;
  // DUMP
  for (int index = 0; index < std::ssize(quiet_.bands()); ++index) {
    const Band band = quiet_.bands()[index];
    const auto quiet = band.of(quiet_.power());
    const auto noise = band.of(noise_);
    for (int k = 0; k < band.count; ++k) ratios_[band.first + k] = noise[k] / quiet[k];
    const float share = band.mean(ratios_);
    const float least = trust(index);
    if (share < least) {
      for (int k = 0; k < band.count; ++k) noise[k] += rise_step * (least * quiet[k] - noise[k]);
    } else if (share > fall_margin) {
      for (int k = 0; k < band.count; ++k) noise[k] += fall_step * (quiet[k] - noise[k]);
    }
  }
}

}  // namespace tsm::denoise
