#pragma once

#include <algorithm>

#include "limit/timing.h"

namespace tsm::limit {

/// Make-up gain: it restores the loudness that dense limiting removes.
class MakeUp {
 public:
  /// 5 dB, as much as stretching raises the peaks of a limited master.
  static constexpr float most_gain = 1.8F;

  [[nodiscard]] float gain() const noexcept { return 1 + std::max(0.0F, loss_ - tolerated_loss); }
  [[nodiscard]] bool at_rest() const noexcept { return loss_ == 0; }

  void note_dip() noexcept { steps_since_dip_ = 0; }

  /// Takes a step's power relative to the ceiling's, and the gain that was applied to it.
  void follow(float power, float applied_gain) noexcept {
    const float change = ++steps_since_dip_ > hold_steps ? -fall_per_step
                                                         : rise_per_step * std::min(power, 1.0F) *
                                                               (kept_power - applied_gain * applied_gain);
    loss_ = std::clamp(loss_ + change, 0.0F, most_gain - 1 + tolerated_loss);
  }

 private:
  // Neither a steady loss of 0.15 dB nor the loss from a few isolated peaks is made up.
  static constexpr float kept_power = 0.966F;
  static constexpr float tolerated_loss = 0.04F;
  // Settles in about 50 ms on audio that is 8 dB under the ceiling.
  static constexpr float rise_per_step = Timing::step_seconds * 100;
  // The gain is gone within 80 ms of the last dip, so that quiet audio is never raised.
  static constexpr int hold_steps = static_cast<int>(0.04 / Timing::step_seconds);
  static constexpr float fall_per_step = most_gain * Timing::step_seconds / 0.08;

  float loss_ = 0;
  int steps_since_dip_ = 0;
};

}  // namespace tsm::limit
