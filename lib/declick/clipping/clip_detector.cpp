#include "declick/clipping/clip_detector.h"

#include <algorithm>
#include <cmath>

namespace tsm::declick {
namespace {

struct Plateau {
  /// How far its samples lie under the highest, as a share of that.
  float ripple;
  int least_count;
  /// Down to this many times that depth, there must be less than a quarter as many samples again. The crest
  /// of a smooth wave has as many again for 4, and 0.4 as many for 2.
  float compared_depth;
};
// Flat ones, and those that resampling or lossy coding has rippled.
constexpr Plateau plateaus[] = {
    {0.0005F, 3, 4}, {0.01F, 16, 2}, {0.025F, 24, 2}, {0.05F, 32, 2}, {0.09F, 48, 2}};
constexpr int least_pile = 4;
// A deeper ripple is believed over a shallower if it holds this many times the samples.
constexpr int least_growth = 2;
// In steps of the format. Quieter audio is flat from rounding alone.
constexpr float least_level = 40;

float smallest_step(std::span<const float> samples) {
  float smallest = HUGE_VALF;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    if (samples[i] != samples[i - 1]) smallest = std::min(smallest, std::abs(samples[i] - samples[i - 1]));
  }
  return smallest;
}

}  // namespace

float ClipDetector::threshold(std::span<const float> samples) noexcept {
  float top = 0;
  for (const float sample : samples) top = std::max(top, sign_ * sample);

  if (top >= known_from_ && top <= known_to_) return known_from_;
  if (top > known_to_) known_from_ = known_to_ = -1;

  const float step = smallest_step(samples);

  int largest = 0;
  for (const Plateau plateau : plateaus) {
    if (top < least_level * step) break;
    const float depth = std::max(plateau.ripple * top, step / 2);
    const int pile = pile_size(samples, top, depth, plateau.compared_depth * depth);
    if (pile < plateau.least_count || pile < least_growth * largest) continue;
    largest = pile;
    known_from_ = top - depth;
    known_to_ = top + depth;
  }
  return top >= known_from_ && top <= known_to_ ? known_from_ : HUGE_VALF;
}

void ClipDetector::learn_from(const ClipDetector& other) noexcept {
  if (known_to_ > 0 && known_to_ != 1) return;
  known_from_ = other.known_from_;
  known_to_ = other.known_to_;
}

int ClipDetector::pile_size(std::span<const float> samples, float top, float depth,
                            float compared_depth) const noexcept {
  int on_top = 0;
  int under_top = 0;
  int pairs = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const float below = top - sign_ * samples[i];
    on_top += static_cast<int>(below <= depth);
    under_top += static_cast<int>(below <= compared_depth);
    pairs += static_cast<int>(std::max(below, top - sign_ * samples[i - 1]) <= depth);
  }
  // The crests of a steady tone can be all alike, but then no two lie side by side.
  return pairs > 0 && on_top > least_pile * (under_top - on_top) ? on_top : 0;
}

}  // namespace tsm::declick
