#include "timeline/playhead.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace tsm::gst {
namespace {

Nanoseconds divided(Nanoseconds time, double rate) {
  return rate == 1 ? time : bounded(Ratio(rate).inverse().times(time));
}

Nanoseconds multiplied(Nanoseconds time, double rate) {
  return rate == 1 ? time : bounded(Ratio(rate).times(time));
}

GstClockTime not_negative(Nanoseconds time) { return std::max<Nanoseconds>(time, 0); }

// An audio sink resamples unless the product is exactly 1, which the nearest quotient can miss.
double exact_quotient(double product, double factor) {
  const double nearest = product / factor;
  for (const double quotient : {nearest, std::nextafter(nearest, 0.0), std::nextafter(nearest, HUGE_VAL)}) {
    if (quotient * factor == product) return quotient;
  }
  return nearest;
}

bool plays_backward(const GstSegment& segment) {
  return segment.rate < 0 && GST_CLOCK_TIME_IS_VALID(segment.stop);
}

// The same running and stream times, told without an offset.
GstSegment without_offset(GstSegment segment) {
  const bool has_stop = GST_CLOCK_TIME_IS_VALID(segment.stop);
  const guint64 offset = has_stop ? std::min(segment.offset, segment.stop - segment.start) : segment.offset;
  const bool backward = plays_backward(segment);
  if (backward == (segment.applied_rate < 0)) {
    segment.time += multiplied(signed_time(offset), std::abs(segment.applied_rate));
  }
  if (backward) {
    segment.stop -= offset;
  } else {
    segment.start += offset;
  }
  segment.offset = 0;
  return segment;
}

}  // namespace

Playhead::Playhead(const std::optional<Pace>& pace)
    : retimes_(pace.has_value()), pace_(pace.value_or(Pace{})) {
  flush(true);
}

void Playhead::flush(bool resets_time) {
  if (resets_time) instant_ = {};
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  set_input(segment, GST_CLOCK_TIME_NONE);
  first_running_time_ = instant_.running_time - divided(instant_.upstream_time, instant_.multiplier);
}

void Playhead::set_input(const GstSegment& segment, GstClockTime seek_target) {
  input_ = retimes_ ? without_offset(segment) : segment;
  backward_ = plays_backward(input_);
  output_rate_ = pace_.output_rate;
  update_rate();
  const GstSegment output = timeline().output_segment(input_, seek_target);
  first_timestamp_ = signed_time(output_runs_backward() ? input_.stop : output.start);
  // The input's start lies after an insert that the output starts with.
  const bool may_lead = timeline().jumps() && !backward_;
  first_place_ = may_lead ? bounded(rate_.inverse().times(on_timeline(0) - first_timestamp_)) : 0;
  pin(0, first_place_);
}

void Playhead::update_rate() { rate_ = Ratio(std::abs(applied_rate())); }

void Playhead::start_segment(const GstSegment& segment, Nanoseconds elapsed, GstClockTime seek_target) {
  const Nanoseconds input_reached = input_running_time(elapsed);
  const Nanoseconds pause =
      bounded(timeline().tempo().inverse().times(signed_time(segment.base) - input_reached));
  // A segment without any sound has not played the insert that it starts with.
  const Nanoseconds reached = place(elapsed) - (elapsed == 0 ? first_place_ : 0);
  first_running_time_ =
      std::clamp<Nanoseconds>(running_time(reached) + divided(pause, instant_.multiplier), 0, farthest_time);
  set_input(segment, seek_target);
}

bool Playhead::update_segment(const GstSegment& segment) {
  const GstSegment update = retimes_ ? without_offset(segment) : segment;
  GstSegment updated = input_;
  updated.stop = update.stop;
  updated.position = update.position;
  updated.duration = update.duration;
  if (backward_ || update.applied_rate < 0 || !gst_segment_is_equal(&updated, &update)) return false;
  input_ = update;
  return true;
}

void Playhead::change_pace(const Pace& pace, Nanoseconds elapsed) {
  pin(elapsed, place(elapsed));
  pace_ = pace;
}

void Playhead::change_instant_rate(const InstantRate& rate, Nanoseconds elapsed) {
  const Nanoseconds upstream_time =
      instant_.upstream_time +
      multiplied(running_time(place(elapsed)) - instant_.running_time, instant_.multiplier);
  instant_ = rate;
  update_rate();
  pin(elapsed, placed_at_running_time(rate.running_time +
                                      divided(upstream_time - rate.upstream_time, rate.multiplier)));
}

void Playhead::pin(Nanoseconds elapsed, Nanoseconds placed) {
  pinned_elapsed_ = elapsed;
  pinned_place_ = bounded(placed);
}

double Playhead::applied_rate() const {
  if (!retimes_) return 1;
  return (backward_ ? -1 : 1) * std::abs(input_.rate) * instant_.multiplier / output_rate_;
}

TimeMap Playhead::playback_map() const {
  if (timeline().map() == nullptr) return {};
  const double applied = std::abs(input_.applied_rate);
  const Nanoseconds origin = stream_time_falls() ? stream_time(0) : 0;
  const auto output_origin = static_cast<Nanoseconds>(timeline().output_time(not_negative(origin)));
  std::vector<TimeMap::KeyPoint> points;
  const auto add = [&](Nanoseconds input, Nanoseconds output) {
    const TimeMap::KeyPoint point{TimeMap::Time(divided(input, applied)),
                                  TimeMap::Time(divided(output, applied))};
    const TimeMap::KeyPoint last = points.empty() ? TimeMap::KeyPoint{} : points.back();
    if (point.input != last.input || point.output != last.output) points.push_back(point);
  };
  const auto key_points = timeline().map()->key_points();
  if (stream_time_falls()) {
    for (std::size_t i = key_points.size(); i-- > 0;) {
      const auto& [input, output] = key_points[i];
      if (input.count() <= origin) add(origin - input.count(), output_origin - output.count());
    }
    add(origin, output_origin);
  } else {
    for (const auto& [input, output] : key_points) add(input.count(), output.count());
  }
  return TimeMap(std::move(points));
}

Nanoseconds Playhead::playback_map_time(Nanoseconds elapsed) const {
  if (timeline().map() == nullptr) return stream_time(elapsed);
  return stream_time_falls() ? elapsed : divided(stream_time(elapsed), std::abs(input_.applied_rate));
}

Nanoseconds Playhead::elapsed_at(GstClockTime timestamp, Nanoseconds duration) const {
  const Nanoseconds time = signed_time(timestamp);
  return backward_ ? input_timestamp(0) - time - duration : time - input_timestamp(0);
}

std::optional<Nanoseconds> Playhead::length() const {
  if (!GST_CLOCK_TIME_IS_VALID(input_.stop)) return std::nullopt;
  return signed_time(input_.stop - input_.start);
}

Nanoseconds Playhead::input_timestamp(Nanoseconds elapsed) const {
  return backward_ ? signed_time(input_.stop) - elapsed : signed_time(input_.start) + elapsed;
}

Nanoseconds Playhead::stream_time(Nanoseconds elapsed) const {
  return stream_time_of(input_, input_timestamp(elapsed));
}

Nanoseconds Playhead::input_running_time(Nanoseconds elapsed) const {
  return signed_time(input_.base) + divided(elapsed, std::abs(input_.rate));
}

Nanoseconds Playhead::elapsed_at_input_running_time(Nanoseconds running_time) const {
  return multiplied(running_time - signed_time(input_.base), std::abs(input_.rate));
}

Nanoseconds Playhead::on_timeline(Nanoseconds elapsed) const {
  const Nanoseconds timestamp = timeline().output_timestamp(input_, input_timestamp(elapsed));
  return backward_ ? -timestamp : timestamp;
}

Nanoseconds Playhead::place(Nanoseconds elapsed) const {
  return pinned_place_ + bounded(rate_.inverse().times(on_timeline(elapsed) - on_timeline(pinned_elapsed_)));
}

std::optional<Nanoseconds> Playhead::insert_at(Nanoseconds elapsed, Nanoseconds tolerance) const {
  // More than the slowest tempo, 0.05, makes of the span.
  constexpr int steepest_slope = 21;
  if (!timeline().jumps()) return std::nullopt;
  const Nanoseconds rise = on_timeline(elapsed + tolerance) - on_timeline(elapsed - tolerance);
  if (rise <= 2 * tolerance * steepest_slope) return std::nullopt;
  return place(elapsed - tolerance) + rate_.inverse().times(tolerance);
}

Nanoseconds Playhead::source_of(Nanoseconds placed) const {
  const Nanoseconds target = on_timeline(pinned_elapsed_) + bounded(rate_.times(placed - pinned_place_));
  const Nanoseconds timestamp = timeline().input_timestamp(input_, backward_ ? -target : target);
  return backward_ ? input_timestamp(0) - timestamp : timestamp - input_timestamp(0);
}

GstClockTime Playhead::timestamp(Nanoseconds placed) const {
  return not_negative(output_runs_backward() ? first_timestamp_ - placed : first_timestamp_ + placed);
}

Nanoseconds Playhead::running_time(Nanoseconds placed) const {
  return first_running_time_ + divided(placed, output_rate_);
}

Nanoseconds Playhead::placed_at_running_time(Nanoseconds running_time) const {
  return multiplied(running_time - first_running_time_, output_rate_);
}

GstSegment Playhead::segment_from(Nanoseconds placed) const {
  if (!retimes_) return input_;
  GstSegment output = timeline().output_segment(input_);
  output.rate = output_rate_;
  output.applied_rate = input_.applied_rate * applied_rate();
  output.start = timestamp(placed);
  output.base = not_negative(running_time(placed));
  if (const auto end = length()) output.stop = std::max(timestamp(place(*end)), output.start);
  const bool from_the_start = placed == 0 && pinned_elapsed_ == 0 && pinned_place_ == first_place_;
  if (!stream_time_falls() || !length()) {
    const Nanoseconds source = from_the_start ? 0 : source_of(placed);
    const Nanoseconds rest_of_insert =
        timeline().jumps() ? multiplied(place(source) - placed, output.applied_rate) : 0;
    output.time =
        not_negative(signed_time(timeline().output_time(not_negative(stream_time(source)))) - rest_of_insert);
  }
  if (!from_the_start || applied_rate() != 1 || timeline().jumps()) output.position = output.start;
  if (instant_.trick_modes) {
    output.flags =
        static_cast<GstSegmentFlags>((output.flags & ~GST_SEGMENT_INSTANT_FLAGS) | *instant_.trick_modes);
  }
  return output;
}

GstSegment Playhead::for_sinks(GstSegment segment) const {
  if (instant_.multiplier == 1 && instant_.running_time == instant_.upstream_time) return segment;
  // A sink starts a new segment at running_time + (base - upstream_time) * multiplier.
  const Nanoseconds since_change = static_cast<Nanoseconds>(segment.base) - instant_.running_time;
  segment.base = not_negative(instant_.upstream_time + divided(since_change, instant_.multiplier));
  segment.rate = exact_quotient(segment.rate, instant_.multiplier);
  segment.position = segment.start;
  return segment;
}

}  // namespace tsm::gst
