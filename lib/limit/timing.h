#pragma once

#include <algorithm>

#include "core/format.h"

namespace tsm::limit {

/// The limiter finds one peak and one gain for each step of a quarter of a millisecond.
struct Timing {
  static constexpr double step_seconds = 0.00025;
  static constexpr double low_latency_seconds = 0.0024;
  static constexpr double usual_latency_seconds = 0.008;
  /// A filter of twice as many taps is flat to 0.45 of the sample rate.
  static constexpr int most_half_taps = 16;
  /// How many steps are measured at once.
  static constexpr int batch_steps = 32;

  Timing(Format stream, bool low_latency)
      : format(stream), step(static_cast<int>(step_seconds * stream.sample_rate)) {
    const auto budget =
        static_cast<int>((low_latency ? low_latency_seconds : usual_latency_seconds) * stream.sample_rate);
    half_taps = std::min(most_half_taps, budget / 3);
    reach = std::max(half_taps, 2 * step);
    attack_steps = (budget - reach + 1) / step - 1;
  }

  [[nodiscard]] int latency() const noexcept { return reach + (attack_steps + 1) * step - 1; }
  [[nodiscard]] int steps_in(double seconds) const noexcept {
    return (frames_in(seconds, format) + step - 1) / step;
  }

  Format format;
  /// In frames.
  int step;
  int half_taps;
  /// How many frames past a step its measurement reads.
  int reach;
  /// The longest attack.
  int attack_steps;
};

}  // namespace tsm::limit
