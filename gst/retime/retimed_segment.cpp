#include "retime/retimed_segment.h"

#include <algorithm>

namespace tsm::gst {

RetimedSegment::RetimedSegment() {
  gst_segment_init(&input_, GST_FORMAT_TIME);
  output_ = input_;
}

void RetimedSegment::start(const GstSegment& input, const Timeline& timeline) {
  const GstClockTime base = running_time(input.base);
  timeline_ = timeline;
  input_ = input;
  output_ = timeline.output_segment(input);
  if (started_ && input.base > 0 && GST_CLOCK_TIME_IS_VALID(base)) output_.base = base;
  started_ = true;
}

bool RetimedSegment::change_timeline(const Timeline& timeline, GstClockTime timestamp) {
  const GstClockTime base = gst_segment_to_running_time(&input_, GST_FORMAT_TIME, timestamp);
  if (input_.rate < 0 || !GST_CLOCK_TIME_IS_VALID(base)) return false;
  GstSegment rest = input_;
  if (rest.applied_rate > 0) rest.time = stream_time_of(input_, static_cast<Nanoseconds>(timestamp));
  rest.start = rest.position = timestamp;
  rest.offset = 0;
  rest.base = base;
  start(rest, timeline);
  return true;
}

GstClockTime RetimedSegment::timestamp(GstClockTime input) const {
  if (!GST_CLOCK_TIME_IS_VALID(input)) return input;
  return std::max<Nanoseconds>(timeline_.output_timestamp(input_, signed_time(input)), 0);
}

GstClockTime RetimedSegment::duration(GstClockTime start, GstClockTime duration) const {
  if (!GST_CLOCK_TIME_IS_VALID(start) || !GST_CLOCK_TIME_IS_VALID(duration) ||
      duration > G_MAXINT64 - start) {
    return Timeline(timeline_.tempo()).output_time(duration);
  }
  return timestamp(start + duration) - timestamp(start);
}

/// The output's running time at an input running time, by the current segment.
GstClockTime RetimedSegment::running_time(GstClockTime input) const {
  guint64 position = 0;
  GstClockTime output = 0;
  const bool known =
      gst_segment_position_from_running_time_full(&input_, GST_FORMAT_TIME, input, &position) > 0 &&
      gst_segment_to_running_time_full(&output_, GST_FORMAT_TIME, timestamp(position), &output) > 0;
  return known ? output : GST_CLOCK_TIME_NONE;
}

}  // namespace tsm::gst
