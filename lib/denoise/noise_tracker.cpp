#include "denoise/noise_tracker.h"

#include <algorithm>
#include <cmath>

namespace tsm::denoise {
namespace {

// The odds that a band's quiet moments are noise, as log2, from the signs in the bands near it and in all
// bands where notes are strong. The weights are fitted to mixtures of speech and music with noise.
constexpr float base_trust = -22.5F;
constexpr float near_tonality_weight = -1.2F;
constexpr float overall_tonality_weight = -3.4F;
constexpr float near_share_weight = 7.4F;
constexpr float overall_duration_weight = 2.4F;

constexpr int near_bands = 2;
constexpr double overall_hertz = 5000;
// Less tonality than this is chance.
constexpr float least_tonality = 0.05F;

// The share of the way that the estimate moves in each block.
constexpr float rise_step = 0.3F;
constexpr float fall_step = 0.3F;
// The estimate falls once it is this factor above the quiet moments.
constexpr float fall_margin = 1.2F;
// Once a band's noise is known with certainty, the log2 of the odds must be this much higher to raise it. The
// certainty fades by the step in each block.
constexpr float conviction_weight = 10;
constexpr float conviction_fading = 0.002F;

float probability(float log2_odds) { return 1 / (1 + std::exp2(-log2_odds)); }

}  // namespace

NoiseTracker::NoiseTracker(const Framing& framing)
    : quiet_(framing),
      overall_bands_(static_cast<int>(std::ranges::count_if(
          quiet_.bands(),
          [&](Band band) { return band.first + band.count / 2 < framing.bin_at(overall_hertz); }))),
      tonality_(quiet_.bands().size()),
      conviction_(quiet_.bands().size()),
      noise_(framing.bins),
      ratios_(framing.bins) {}

void NoiseTracker::reset() noexcept {
  quiet_.reset();
  std::ranges::fill(conviction_, 0.0F);
  std::ranges::fill(noise_, least_power);
}

void NoiseTracker::add(std::span<const float> power) noexcept {
  quiet_.add(power);
  const auto signs = quiet_.signs();
  const int bands = static_cast<int>(signs.size());
  for (int b = 0; b < bands; ++b) tonality_[b] = std::log2(least_tonality + signs[b].tonality);

  float overall = 0;
  for (int b = 0; b < overall_bands_; ++b) {
    overall += overall_tonality_weight * tonality_[b] +
               overall_duration_weight * std::log2(static_cast<float>(signs[b].quiet_blocks));
  }
  for (int b = 0; b < bands; ++b) {
    float near = 0;
    for (int offset = -near_bands; offset <= near_bands; ++offset) {
      const int other = std::clamp(b + offset, 0, bands - 1);
      near += near_tonality_weight * tonality_[other] + near_share_weight * signs[other].quiet_share;
    }
    const float log2_odds = base_trust + overall / overall_bands_ + near / (2 * near_bands + 1);
    follow(quiet_.bands()[b], probability(log2_odds - conviction_weight * conviction_[b]));
    conviction_[b] += rise_step * std::max(0.0F, probability(log2_odds - conviction_weight) - conviction_[b]);
    conviction_[b] *= 1 - conviction_fading;
  }
}

void NoiseTracker::follow(Band band, float trust) noexcept {
  const auto quiet = band.of(quiet_.power());
  const auto noise = band.of(noise_);
  for (int k = 0; k < band.count; ++k) ratios_[band.first + k] = noise[k] / quiet[k];
  const float share = band.mean(ratios_);
  const auto approach = [&](float target, float step) {
    for (int k = 0; k < band.count; ++k) {
      noise[k] = std::max(noise[k] + step * (target * quiet[k] - noise[k]), least_power);
    }
  };
  if (share < trust) approach(trust, rise_step);
  if (share > fall_margin) approach(1, fall_step);
}

}  // namespace tsm::denoise
