#include "retiming/output_segment.h"

namespace tsm::gst {
namespace {

// Longer than the steps of a slider or a ramp.
constexpr Nanoseconds settling_time = 200 * GST_MSECOND;
// How far the reported position may stray from the source's time before a new segment corrects it.
constexpr Nanoseconds position_tolerance = 15 * GST_MSECOND;

}  // namespace

bool tempo_is_controlled(GstElement* element) {
  return std::ranges::any_of(std::array{"tempo", "rate"}, [=](const char* property) {
    const auto binding = own(GST_OBJECT_CAST(gst_object_get_control_binding(GST_OBJECT(element), property)));
    return binding && !gst_control_binding_is_disabled(GST_CONTROL_BINDING(binding.get()));
  });
}

bool OutputSegment::begin() {
  state_ = State::accurate;
  return renew({});
}

bool OutputSegment::move_end(bool open_ended) {
  const GstSegment newest = playhead_.segment_from({});
  GstSegment segment = outlet_.segment();
  segment.stop = std::max(newest.stop, segment.start);
  segment.duration = newest.duration;
  return send(segment, open_ended);
}

bool OutputSegment::send(GstSegment segment, bool open_ended) {
  // In reverse, stream time counts from the stop.
  if ((open_ended || tempo_is_controlled(element_)) && segment.applied_rate > 0)
    segment.stop = GST_CLOCK_TIME_NONE;
  // A sink that cannot be found cannot be held at rate 1 either.
  const GstSegment sent = player_.sinks().pads().empty() ? playhead_.for_sinks(segment) : segment;
  return outlet_.send_segment(segment, player_.event_for(sent, playhead_.timeline()));
}

void OutputSegment::note_new_tempo(OutputTime time) {
  state_ = State::settling;
  settles_at_ = time + settling_time;
}

void OutputSegment::correct(OutputTime begin, OutputTime end, bool follows_source) {
  if (state_ == State::accurate) return;
  const bool settles = state_ == State::settling && begin >= settles_at_;
  if (settles) state_ = State::outdated;
  const auto position_strays = [&] {
    const Nanoseconds error = signed_time(playhead_.segment_from(begin).time) - outlet_.position_at(begin);
    return std::abs(error) > position_tolerance && outlet_.segment().applied_rate > 0;
  };
  if (tempo_is_controlled(element_)) {
    if (settles) gst_element_post_message(element_, gst_message_new_duration_changed(GST_OBJECT(element_)));
  } else if (settles || (follows_source && state_ == State::outdated && position_strays())) {
    // An encoder starts afresh at every segment, and a file's position is its own length so far.
    if (!player_.sinks().lie_behind_encoder()) renew(begin);
  }
  if (outlet_.segment().stop < playhead_.timestamp(end - GST_MSECOND)) move_end(true);
}

}  // namespace tsm::gst
