#pragma once

#include <span>

#include "core/aligned.h"
#include "core/sample_queue.h"

namespace tsm {

/// Reads a stream between its frames, at any positions, through a windowed-sinc low-pass filter.
/// It keeps no audio of its own, so it cannot drift and has no delay.
class Resampler {
 public:
  /// Where the filter is 6 dB down, as a share of the lower Nyquist frequency.
  static constexpr double cutoff = 0.954;

  /// `max_step` is the most input frames that will lie between two output frames.
  explicit Resampler(double max_step);

  /// How many input frames are read on each side of a position, when positions are `step` apart.
  [[nodiscard]] static int radius(double step) noexcept;

  /// Writes one frame for each of the `positions` to the start of each channel's row. The input must
  /// hold radius(max_step) frames before the first position, and radius(1) after the last; frames from
  /// `horizon` on are not read, and the filter is shortened if it would reach them.
  void render(const SampleQueue& input, std::int64_t horizon, std::span<const double> positions,
              Rows<float>& output) noexcept;

 private:
  void tabulate(int grade) noexcept;

  int max_grade_;
  int grade_ = -1;  // which cut-off the table holds
  int phases_ = 0;
  AlignedVector<float> table_;
};

}  // namespace tsm
