#include "timeline/timeline.h"

#include <algorithm>
#include <cmath>

#include "timeline/segment.h"

namespace tsm::gst {
namespace {

// How far a demuxer may start from an accurate seek's target: Matroska's time unit.
constexpr Nanoseconds seek_rounding = GST_MSECOND;

Ratio applied_speed(const GstSegment& segment) { return Ratio(std::abs(segment.applied_rate)); }

// With a negative applied rate, stream time counts back from the segment's stop.
bool counts_back(const GstSegment& segment) {
  return segment.applied_rate < 0 && GST_CLOCK_TIME_IS_VALID(segment.stop);
}

}  // namespace

Timeline::Timeline(Ratio tempo, std::shared_ptr<const TimeMap> map)
    : tempo_(tempo),
      map_(map && !map->key_points().empty() ? std::move(map) : nullptr),
      jumps_(map_ && !map_->is_continuous()) {}

bool operator==(const Timeline& a, const Timeline& b) {
  if (a.tempo_ != b.tempo_) return false;
  if (a.map_ == b.map_) return true;
  return a.map_ && b.map_ &&
         std::ranges::equal(a.map_->key_points(), b.map_->key_points(),
                            [](const auto& one, const auto& other) {
                              return one.input == other.input && one.output == other.output;
                            });
}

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

GstClockTime Timeline::earliest_output_time(GstClockTime input) const {
  if (!jumps_ || !GST_CLOCK_TIME_IS_VALID(input)) return output_time(input);
  return bounded(map_->earliest_output_time(TimeMap::Time(signed_time(input)), tempo_).count());
}

std::pair<Nanoseconds, Nanoseconds> Timeline::origin_of(const GstSegment& segment) const {
  const Nanoseconds start = signed_time(segment.start);
  const Nanoseconds time = stream_time_of(segment, start);
  if (!jumps_ || counts_back(segment)) return {to_output(start), to_output(time)};
  // Demuxers start timestamps above stream time to leave room for decoding times. A cut must not take it.
  const Nanoseconds output = signed_time(earliest_output_time(time));
  return {output + std::max<Nanoseconds>(start - time, 0), output};
}

Nanoseconds Timeline::output_timestamp(const GstSegment& segment, Nanoseconds timestamp) const {
  if (!map_) return to_output(timestamp);
  const auto [start, time] = origin_of(segment);
  const Nanoseconds span =
      applied_speed(segment).inverse().times(to_output(stream_time_of(segment, timestamp)) - time);
  return start + bounded(counts_back(segment) ? -span : span);
}

Nanoseconds Timeline::input_timestamp(const GstSegment& segment, Nanoseconds timestamp) const {
  if (!map_) return to_input(timestamp);
  const auto [output_start, output_first] = origin_of(segment);
  const Nanoseconds start = signed_time(segment.start);
  const Nanoseconds sign = counts_back(segment) ? -1 : 1;
  const Nanoseconds span = sign * bounded(applied_speed(segment).times(timestamp - output_start));
  return start + sign * applied_speed(segment).inverse().times(to_input(output_first + span) -
                                                               stream_time_of(segment, start));
}

bool Timeline::cuts(const GstSegment& segment, Nanoseconds timestamp) const {
  return jumps_ && map_->cuts(TimeMap::Time(stream_time_of(segment, timestamp)));
}

GstSegment Timeline::output_segment(const GstSegment& segment, GstClockTime seek_target) const {
  const auto moved = [&](GstClockTime timestamp) -> GstClockTime {
    if (!GST_CLOCK_TIME_IS_VALID(timestamp)) return timestamp;
    return not_negative(output_timestamp(segment, signed_time(timestamp)));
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
  if (!jumps_ || counts_back(segment) || segment.offset != 0) return output;

  auto [start, time] = origin_of(segment);
  const Nanoseconds first = stream_time_of(segment, signed_time(segment.start));
  if (GST_CLOCK_TIME_IS_VALID(seek_target) && segment.rate > 0 &&
      std::abs(to_input(signed_time(seek_target)) - first) <= seek_rounding) {
    start += applied_speed(segment).inverse().times(signed_time(seek_target) - time);
    time = signed_time(seek_target);
  }
  if (segment.position == segment.start) output.position = not_negative(start);
  output.start = std::min(not_negative(start), output.stop);
  output.time = time;
  return output;
}

}  // namespace tsm::gst
