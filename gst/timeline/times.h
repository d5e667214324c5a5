#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <compare>
#include <cstdint>

#include "tsm/ratio.h"

namespace tsm::gst {

/// A span, or one of GStreamer's own times (timestamp, stream time, running time). It may be negative.
using Nanoseconds = std::int64_t;

/// Eighteen years. Times are held within it, so that a sum of several cannot overflow.
inline constexpr Nanoseconds farthest_time = Nanoseconds{1} << 59;

inline Nanoseconds bounded(Nanoseconds time) { return std::clamp(time, -farthest_time, farthest_time); }
inline GstClockTime not_negative(Nanoseconds time) { return std::max<Nanoseconds>(time, 0); }
inline Nanoseconds signed_time(GstClockTime time) {
  return static_cast<Nanoseconds>(std::min<GstClockTime>(time, farthest_time));
}
inline Nanoseconds multiplied(Nanoseconds span, double rate) {
  return rate == 1 ? span : bounded(Ratio(rate).times(span));
}
inline Nanoseconds divided(Nanoseconds span, double rate) {
  return rate == 1 ? span : bounded(Ratio(rate).inverse().times(span));
}

/// A point on one side of an element, counted from where the segment starts to play, in the direction of
/// play. Only a Placement converts between the sides.
template <class Side>
struct Time {
  Nanoseconds ns = 0;

  friend Time operator+(Time time, Nanoseconds span) { return {time.ns + span}; }
  friend Time operator-(Time time, Nanoseconds span) { return {time.ns - span}; }
  friend Nanoseconds operator-(Time later, Time earlier) { return later.ns - earlier.ns; }
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the generated comparison with 0 for a pointer.
  friend auto operator<=>(Time, Time) = default;
};

using InputTime = Time<struct InputSide>;
using OutputTime = Time<struct OutputSide>;

}  // namespace tsm::gst
