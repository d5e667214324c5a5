#pragma once

#include <algorithm>

#include "limit/timing.h"

namespace tsm::limit {

/// A gain that gives back the loudness that dense dips take.
class MakeUp {
 public:
  /// 5 dB, as much as stretching raises the peaks of a limited master.
  static constexpr float most_gain = 1.8F;

  [[nodiscard]] float gain() const noexcept { return 1 + std::max(0.0F, debt_ - forgiven_debt); }
  [[nodiscard]] bool at_rest() const noexcept { return debt_ == 0; }

  void note_dip() noexcept { steps_since_dip_ = 0; }

  /// Takes a step's power, as a share of the ceiling's, and the gain that it got.
  void follow(float power, float applied_gain) noexcept {
    const float change = ++steps_since_dip_ > patience_steps ? -fall_per_step
                                                             : rise_per_step * std::min(power, 1.0F) *
                                                                   (kept_power - applied_gain * applied_gain);
    debt_ = std::clamp(debt_ + change, 0.0F, most_gain - 1 + forgiven_debt);
  }

 private:
  // A loss of 0.15 dB is not made up, nor that of a few lone peaks.
  static constexpr float kept_power = 0.966F;
  static constexpr float forgiven_debt = 0.04F;
  // Settles in about 50 ms on sound that is 8 dB under the ceiling.
  static constexpr float rise_per_step = Timing::step_seconds * 100;
  // The gain is gone within 80 ms of the last dip, so that quiet sound is never raised.
  static constexpr int patience_steps = static_cast<int>(0.04 / Timing::step_seconds);
  static constexpr float fall_per_step = most_gain * Timing::step_seconds / 0.08;

  float debt_ = 0;
  int steps_since_dip_ = 0;
};

}  // namespace tsm::limit
