#pragma once

#include <array>
#include <cstdint>

#include "limit/timing.h"
#include "limit/true_peak_meter.h"

namespace tsm::limit {

/// Chooses how long to hold the gain down after a peak. A brief dip costs little loudness and bright audio
/// masks it, but it would distort a low, pure or steady note.
class HoldChooser {
 public:
  /// More than half a period at 20 Hz.
  static constexpr double longest_seconds = 0.027;
  /// How much audio before a step is analysed.
  static constexpr double history_seconds = 0.01;

  HoldChooser(const Timing& timing, float ceiling) : timing_(timing), ceiling_(ceiling) {}

  void reset() noexcept { *this = {timing_, ceiling_}; }

  /// Records the peak in `step`, and returns whether it belongs to a steady tone, which needs the longest
  /// hold.
  bool is_steady(std::int64_t step, float level) noexcept;

  /// The hold in seconds, for a peak that is not steady. The step's frames start at `frames`.
  double choose(std::int64_t step, const float* frames, Peak peak, float make_up_gain) noexcept;

 private:
  [[nodiscard]] double rms_hertz(const float* end) const noexcept;
  [[nodiscard]] double bass_level(const float* end) const noexcept;

  Timing timing_;
  float ceiling_;
  double hertz_ = 0;
  std::int64_t hertz_expiry_ = 0;
  int hertz_channel_ = 0;
  /// The highest peak in each of the latest spans, newest first. A span is as long as the longest hold.
  std::array<float, 4> span_peaks_{};
  std::int64_t span_ = 0;
};

}  // namespace tsm::limit
