#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

namespace tsm {

/// Long enough to hide the step in a bass note, and too short to be heard as a dip.
inline constexpr double join_fade_seconds = 0.010;

/// The gain of a frame in a fade-in. The two sides of a cross-fade sum to 1, so a join never raises the peak.
inline float join_rise(std::int64_t frame, std::int64_t length) {
  if (frame >= length) return 1;
  const double phase = (static_cast<double>(frame) + 0.5) / static_cast<double>(length);
  return static_cast<float>(0.5 - 0.5 * std::cos(std::numbers::pi * phase));
}

}  // namespace tsm
