#include "timeline/segment.h"

#include <cmath>

namespace tsm::gst {

GstSegment default_segment() {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  return segment;
}

Nanoseconds stream_time_of(const GstSegment& segment, Nanoseconds timestamp) {
  const Nanoseconds span = segment.applied_rate < 0 && GST_CLOCK_TIME_IS_VALID(segment.stop)
                               ? signed_time(segment.stop) - timestamp
                               : timestamp - signed_time(segment.start);
  const Nanoseconds origin = GST_CLOCK_TIME_IS_VALID(segment.time) ? signed_time(segment.time) : 0;
  return origin + multiplied(span, std::abs(segment.applied_rate));
}

GstSegment rest_of(GstSegment segment, GstClockTime timestamp) {
  segment.base = gst_segment_to_running_time(&segment, GST_FORMAT_TIME, timestamp);
  // `time` belongs to the start, or with a negative applied rate to the stop.
  if ((segment.rate > 0) == (segment.applied_rate > 0)) {
    segment.time = stream_time_of(segment, signed_time(timestamp));
  }
  (segment.rate > 0 ? segment.start : segment.stop) = segment.position = timestamp;
  segment.offset = 0;
  return segment;
}

bool InputSegment::move_end(const GstSegment& segment) {
  GstSegment moved = segment_;
  moved.stop = segment.stop;
  moved.position = segment.position;
  moved.duration = segment.duration;
  if (runs_backward() || segment.applied_rate < 0 || !gst_segment_is_equal(&moved, &segment)) return false;
  segment_ = segment;
  return true;
}

std::optional<InputTime> InputSegment::end() const {
  if (!GST_CLOCK_TIME_IS_VALID(segment_.stop)) return std::nullopt;
  return InputTime{signed_time(segment_.stop - segment_.start)};
}

InputTime InputSegment::time_at(Nanoseconds stamp, Nanoseconds duration) const {
  return {runs_backward() ? timestamp({}) - stamp - duration : stamp - timestamp({})};
}

InputTime InputSegment::time_at_running_time(Nanoseconds running_time) const {
  return {multiplied(running_time - signed_time(segment_.base), std::abs(segment_.rate))};
}

Nanoseconds InputSegment::timestamp(InputTime time) const {
  return runs_backward() ? signed_time(segment_.stop) - time.ns : signed_time(segment_.start) + time.ns;
}

Nanoseconds InputSegment::stream_time(InputTime time) const {
  return stream_time_of(segment_, timestamp(time));
}

Nanoseconds InputSegment::running_time(InputTime time) const {
  return signed_time(segment_.base) + divided(time.ns, std::abs(segment_.rate));
}

}  // namespace tsm::gst
