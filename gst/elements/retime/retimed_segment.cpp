#include "elements/retime/retimed_segment.h"

namespace tsm::gst {

void RetimedSegment::start(const GstSegment& input, const Timeline& timeline, GstClockTime seek_target) {
  const auto base = running_time(signed_time(input.base));
  timeline_ = timeline;
  input_ = input;
  output_ = timeline.output_segment(input, seek_target);
  if (started_ && input.base > 0 && base) output_.base = *base;
  started_ = true;
}

bool RetimedSegment::change_timeline(const Timeline& timeline, GstClockTime timestamp) {
  const GstClockTime base = gst_segment_to_running_time(&input_, GST_FORMAT_TIME, timestamp);
  if (input_.rate < 0 || !GST_CLOCK_TIME_IS_VALID(base)) return false;
  start(rest_of(input_, timestamp), timeline);
  return true;
}

GstClockTime RetimedSegment::timestamp(GstClockTime input) const {
  if (!GST_CLOCK_TIME_IS_VALID(input)) return input;
  return not_negative(timeline_.output_timestamp(input_, signed_time(input)));
}

GstClockTime RetimedSegment::duration(GstClockTime start, GstClockTime duration) const {
  if (!GST_CLOCK_TIME_IS_VALID(start) || !GST_CLOCK_TIME_IS_VALID(duration) ||
      duration > G_MAXINT64 - start) {
    return Timeline(timeline_.tempo()).output_time(duration);
  }
  const GstClockTime end = timestamp(start + duration - (timeline_.jumps() && duration > 0 ? 1 : 0));
  const GstClockTime next = timestamp(start + duration);
  return (next - end > GST_USECOND ? end + 1 : next) - timestamp(start);
}

GstClockTime RetimedSegment::decoding_time(GstClockTime input, GstClockTime shown_at) const {
  if (!GST_CLOCK_TIME_IS_VALID(input) || !GST_CLOCK_TIME_IS_VALID(shown_at) || input >= shown_at ||
      !timeline_.cuts(input_, signed_time(input))) {
    return timestamp(input);
  }
  // As far ahead as it would be without the cut.
  constexpr GstClockTime step = GST_MSECOND;
  const GstClockTime shown = timestamp(shown_at);
  return shown - std::min(shown, gst_util_uint64_scale(shown_at - input, duration(shown_at, step), step));
}

std::optional<Nanoseconds> RetimedSegment::running_time(Nanoseconds input) const {
  guint64 position = 0;
  GstClockTime output = 0;
  const bool known =
      gst_segment_position_from_running_time_full(&input_, GST_FORMAT_TIME, input, &position) > 0 &&
      gst_segment_to_running_time_full(&output_, GST_FORMAT_TIME, timestamp(position), &output) > 0;
  return known ? std::optional(signed_time(output)) : std::nullopt;
}

}  // namespace tsm::gst
