#include "timeline/timeline.h"

#include <algorithm>
#include <cmath>

namespace tsm::gst {
namespace {

Ratio applied_speed(const GstSegment& segment) { return Ratio(std::abs(segment.applied_rate)); }

// With a negative applied rate, stream time counts back from the segment's stop.
bool counts_back(const GstSegment& segment) {
  return segment.applied_rate < 0 && GST_CLOCK_TIME_IS_VALID(segment.stop);
}

}  // namespace

Nanoseconds stream_time_of(const GstSegment& segment, Nanoseconds timestamp) {
  const Nanoseconds span =
      counts_back(segment) ? signed_time(segment.stop) - timestamp : timestamp - signed_time(segment.start);
  const Nanoseconds origin = GST_CLOCK_TIME_IS_VALID(segment.time) ? signed_time(segment.time) : 0;
  return origin + (segment.applied_rate == 1 ? span : bounded(applied_speed(segment).times(span)));
}

Timeline::Timeline(Ratio tempo, std::shared_ptr<const TimeMap> map)
    : tempo_(tempo), map_(map && !map->key_points().empty() ? std::move(map) : nullptr) {}

Nanoseconds Timeline::to_output(Nanoseconds input) const {
  return bounded(map_ ? map_->output_time(TimeMap::Time(input), tempo_).count()
                      : tempo_.inverse().times(input));
}

Nanoseconds Timeline::to_input(Nanoseconds output) const {
  return bounded(map_ ? map_->input_time(TimeMap::Time(output), tempo_).count() : tempo_.times(output));
}

GstClockTime Timeline::output_time(GstClockTime input) const {
  return GST_CLOCK_TIME_IS_VALID(input) ? to_output(signed_time(input)) : input;
}

GstClockTime Timeline::input_time(GstClockTime output) const {
  return GST_CLOCK_TIME_IS_VALID(output) ? to_input(signed_time(output)) : output;
}

Nanoseconds Timeline::output_timestamp(const GstSegment& segment, Nanoseconds timestamp) const {
  if (!map_) return to_output(timestamp);
  const Nanoseconds start = signed_time(segment.start);
  const Nanoseconds span = applied_speed(segment).inverse().times(
      to_output(stream_time_of(segment, timestamp)) - to_output(stream_time_of(segment, start)));
  return to_output(start) + bounded(counts_back(segment) ? -span : span);
}

Nanoseconds Timeline::input_timestamp(const GstSegment& segment, Nanoseconds timestamp) const {
  if (!map_) return to_input(timestamp);
  const Nanoseconds start = signed_time(segment.start);
  const Nanoseconds first = stream_time_of(segment, start);
  const Nanoseconds sign = counts_back(segment) ? -1 : 1;
  const Nanoseconds span = sign * bounded(applied_speed(segment).times(timestamp - to_output(start)));
  return start + sign * applied_speed(segment).inverse().times(to_input(to_output(first) + span) - first);
}

GstSegment Timeline::output_segment(const GstSegment& segment) const {
  const auto moved = [&](GstClockTime timestamp) -> GstClockTime {
    if (!GST_CLOCK_TIME_IS_VALID(timestamp)) return timestamp;
    return std::max<Nanoseconds>(output_timestamp(segment, signed_time(timestamp)), 0);
  };
  GstSegment output = segment;
  output.start = moved(segment.start);
  output.stop = moved(segment.stop);
  output.position = moved(segment.position);
  output.offset = segment.rate < 0 && GST_CLOCK_TIME_IS_VALID(segment.stop)
                      ? output.stop - moved(segment.stop - std::min(segment.offset, segment.stop))
                      : moved(segment.start + segment.offset) - output.start;
  output.time = output_time(segment.time);
  output.duration = output_time(segment.duration);
  output.base = Timeline(tempo_).output_time(segment.base);
  return output;
}

}  // namespace tsm::gst
