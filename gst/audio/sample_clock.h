#pragma once

#include "timeline/times.h"

namespace tsm::gst {

/// Converts between frames and time at one sample rate.
struct SampleClock {
  int rate = 1;

  [[nodiscard]] Nanoseconds duration_of(std::int64_t frames) const {
    const auto size = static_cast<Nanoseconds>(gst_util_uint64_scale_int(std::abs(frames), GST_SECOND, rate));
    return frames < 0 ? -size : size;
  }

  /// Rounded, and 0 for a negative duration.
  [[nodiscard]] std::int64_t frames_in(Nanoseconds duration) const {
    return static_cast<std::int64_t>(
        gst_util_uint64_scale_int_round(std::max<Nanoseconds>(duration, 0), rate, GST_SECOND));
  }
};

}  // namespace tsm::gst
