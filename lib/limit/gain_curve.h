#pragma once

#include "core/sample_queue.h"
#include "limit/timing.h"

namespace tsm::limit {

/// The gain at the start of each step: the make-up level, reduced by the deepest dip that covers the step.
class GainCurve {
 public:
  /// Keeps up to `most_steps` before the newest level.
  GainCurve(const Timing& timing, int most_steps);

  /// Starts at step 0 with a gain of 1.
  void reset() noexcept;
  void discard_before(std::int64_t step) noexcept { rows_.discard_before(step); }

  /// Makes room for levels and dips before `step`.
  void extend_to(std::int64_t step) noexcept;
  /// The level at the end of `step`.
  void set_level(std::int64_t step, float level) noexcept;
  /// Keeps the gain at or below `most` throughout `step`. Changes the gain at most attack_steps - 1 before
  /// it.
  void dip(std::int64_t step, float most, double hold_seconds) noexcept;

  [[nodiscard]] float gain(std::int64_t step) const noexcept {
    return *rows_.at(level_row, step) * (1 - *rows_.at(depth_row, step));
  }
  /// Whether the gain is 1 from `step` on, as far as is known.
  [[nodiscard]] bool is_flat_from(std::int64_t step) const noexcept { return step >= flat_from_; }

 private:
  static constexpr int level_row = 0;
  static constexpr int depth_row = 1;

  Timing timing_;
  int longest_tail_;
  SampleQueue rows_;
  std::int64_t flat_from_ = 0;
};

}  // namespace tsm::limit
