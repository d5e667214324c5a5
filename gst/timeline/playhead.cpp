#include "timeline/playhead.h"

#include <vector>

#include "tsm_private/tempo_limits.h"

namespace tsm::gst {
namespace {

// An audio sink resamples unless the product is exactly 1, which the nearest quotient can miss.
double exact_quotient(double product, double factor) {
  const double nearest = product / factor;
  for (const double quotient : {nearest, std::nextafter(nearest, 0.0), std::nextafter(nearest, HUGE_VAL)}) {
    if (quotient * factor == product) return quotient;
  }
  return nearest;
}

// The same running and stream times, expressed without an offset.
GstSegment without_offset(const GstSegment& segment) {
  if (segment.offset == 0) return segment;
  const InputSegment input(segment);
  const InputTime first =
      std::min(InputTime{signed_time(segment.offset)}, input.end().value_or(InputTime{farthest_time}));
  GstSegment rest = rest_of(segment, input.timestamp(first));
  rest.base = segment.base;
  rest.position = segment.position;
  return rest;
}

}  // namespace

void Playhead::flush(bool resets_time) {
  if (resets_time) instant_ = {};
  set_input(default_segment(), GST_CLOCK_TIME_NONE);
  first_running_time_ = instant_.to_sinks(0);
}

void Playhead::set_input(const GstSegment& segment, GstClockTime seek_target) {
  input_ = InputSegment(without_offset(segment));
  output_rate_ = pace_.output_rate;
  rate_ = Ratio(std::abs(applied_rate()));
  first_timestamp_ = signed_time(timeline().output_segment(input_.get(), seek_target).start);
  // The input's start lies after an insert that the output starts with.
  const bool may_lead = timeline().jumps() && !input_.runs_backward();
  first_place_ = {may_lead ? bounded(rate_.inverse().times(on_timeline({}) - first_timestamp_)) : 0};
  pin({}, first_place_);
}

void Playhead::start_segment(const GstSegment& segment, InputTime reached, GstClockTime seek_target) {
  const Nanoseconds pause =
      bounded(timeline().tempo().inverse().times(signed_time(segment.base) - input_.running_time(reached)));
  // A segment without any audio has not played the insert that it starts with.
  const OutputTime end = place(reached) - (reached == InputTime{} ? first_place_.ns : 0);
  first_running_time_ =
      std::clamp<Nanoseconds>(running_time(end) + divided(pause, instant_.multiplier), 0, farthest_time);
  set_input(segment, seek_target);
}

bool Playhead::move_end(const GstSegment& segment) { return input_.move_end(without_offset(segment)); }

void Playhead::change_pace(const Pace& pace, InputTime from) {
  pin(from, place(from));
  pace_ = pace;
}

void Playhead::change_instant_rate(const InstantRate& rate, InputTime from) {
  const Nanoseconds upstream_time = instant_.to_upstream(running_time(place(from)));
  instant_ = rate;
  rate_ = Ratio(std::abs(applied_rate()));
  pin(from, time_at_running_time(rate.to_sinks(upstream_time)));
}

void Playhead::pin(InputTime input, OutputTime output) {
  pinned_input_ = input;
  pinned_output_ = {bounded(output.ns)};
}

double Playhead::applied_rate() const {
  return (input_.runs_backward() ? -1 : 1) * std::abs(input_.get().rate) * instant_.multiplier / output_rate_;
}

TimeMap Playhead::playback_map() const {
  if (timeline().map() == nullptr) return {};
  const double applied = std::abs(input_.get().applied_rate);
  const Nanoseconds origin = stream_time_falls() ? input_.stream_time({}) : 0;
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

Nanoseconds Playhead::playback_map_time(InputTime time) const {
  if (timeline().map() == nullptr) return input_.stream_time(time);
  if (stream_time_falls()) return time.ns;
  return divided(input_.stream_time(time), std::abs(input_.get().applied_rate));
}

Nanoseconds Playhead::on_timeline(InputTime time) const {
  const Nanoseconds timestamp = timeline().output_timestamp(input_.get(), input_.timestamp(time));
  return input_.runs_backward() ? -timestamp : timestamp;
}

OutputTime Playhead::place(InputTime time) const {
  return pinned_output_ + bounded(rate_.inverse().times(on_timeline(time) - on_timeline(pinned_input_)));
}

std::optional<OutputTime> Playhead::insert_at(InputTime time, Nanoseconds tolerance) const {
  // More than the slowest tempo makes of the span.
  constexpr int steepest_slope = static_cast<int>(1 / min_user_tempo) + 1;
  if (!timeline().jumps()) return std::nullopt;
  const Nanoseconds rise = on_timeline(time + tolerance) - on_timeline(time - tolerance);
  if (rise <= 2 * tolerance * steepest_slope) return std::nullopt;
  return place(time - tolerance) + rate_.inverse().times(tolerance);
}

InputTime Playhead::source_of(OutputTime time) const {
  const Nanoseconds target = on_timeline(pinned_input_) + bounded(rate_.times(time - pinned_output_));
  return input_.time_at(timeline().input_timestamp(input_.get(), input_.runs_backward() ? -target : target));
}

GstClockTime Playhead::timestamp(OutputTime time) const { return not_negative(first_timestamp_ + time.ns); }

Nanoseconds Playhead::running_time(OutputTime time) const {
  return first_running_time_ + divided(time.ns, output_rate_);
}

OutputTime Playhead::time_at_running_time(Nanoseconds running_time) const {
  return {multiplied(running_time - first_running_time_, output_rate_)};
}

GstSegment Playhead::segment_from(OutputTime time) const {
  GstSegment output = timeline().output_segment(input_.get());
  output.rate = output_rate_;
  output.applied_rate = input_.get().applied_rate * applied_rate();
  output.start = timestamp(time);
  output.base = not_negative(running_time(time));
  if (const auto end = input_.end()) output.stop = std::max(timestamp(place(*end)), output.start);
  const bool from_the_start = time.ns == 0 && pinned_input_.ns == 0 && pinned_output_ == first_place_;
  if (!stream_time_falls() || !input_.end()) {
    const InputTime source = from_the_start ? InputTime{} : source_of(time);
    const Nanoseconds rest_of_insert =
        timeline().jumps() ? multiplied(place(source) - time, output.applied_rate) : 0;
    const GstClockTime stream_time = timeline().output_time(not_negative(input_.stream_time(source)));
    output.time = not_negative(signed_time(stream_time) - rest_of_insert);
  }
  if (!from_the_start || applied_rate() != 1 || timeline().jumps()) output.position = output.start;
  if (instant_.trick_modes) {
    output.flags =
        static_cast<GstSegmentFlags>((output.flags & ~GST_SEGMENT_INSTANT_FLAGS) | *instant_.trick_modes);
  }
  return output;
}

GstSegment Playhead::for_sinks(GstSegment segment) const {
  if (instant_.changes_nothing()) return segment;
  segment.base = instant_.base_for_faulty_sink(signed_time(segment.base));
  segment.rate = exact_quotient(segment.rate, instant_.multiplier);
  segment.position = segment.start;
  return segment;
}

}  // namespace tsm::gst
