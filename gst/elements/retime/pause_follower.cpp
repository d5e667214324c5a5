#include "elements/retime/pause_follower.h"

#include "glue/events.h"
#include "glue/graph.h"
#include "glue/log.h"
#include "timeline/segment.h"
#include "tsm/stretcher.h"

namespace tsm::gst {
namespace {

// What passes without waiting after a stall. It doubles with each stall in a row, so a pipeline whose queues
// are too short still loses little time.
constexpr Nanoseconds first_free_span = GST_SECOND;
// A player stalls whenever it is paused or the network is slow, but not three times in a row.
constexpr Nanoseconds suspicious_free_span = 4 * first_free_span;
// How far the position may be from the source's time before a new segment corrects it.
constexpr Nanoseconds largest_position_error = 15 * GST_MSECOND;
constexpr Nanoseconds filler_gap = 100 * GST_MSECOND;

}  // namespace

void PauseFollower::start() {
  link_.join(Whereabouts::of(element_), is_sparse_);
  has_warned_ = false;
  flush();
}

void PauseFollower::set_stream(GstEvent* stream_start, bool is_sparse) {
  is_sparse_ = is_sparse;
  link_.join(Whereabouts::of(element_, stream_start), is_sparse);
}

void PauseFollower::flush() {
  link_.flush();
  saved_.clear();
  latest_saved_ = settled_ = sent_until_ = saved_by_segment_ = free_until_ = free_span_ = 0;
}

// Upstream drops frames that are due before the time in this event.
Owned<GstEvent> PauseFollower::moved_upstream(Owned<GstEvent> event) const {
  if (GST_EVENT_TYPE(event.get()) != GST_EVENT_QOS || latest_saved_ == 0) return event;
  GstQOSType type{};
  gdouble proportion = 1;
  GstClockTimeDiff lateness = 0;
  GstClockTime time = 0;
  gst_event_parse_qos(event.get(), &type, &proportion, &lateness, &time);
  time = not_negative(signed_time(time) + latest_saved_);
  return in_place_of(event.get(),
                     gst_event_new_qos(type, proportion, std::max(lateness, -signed_time(time)), time));
}

// Negative before the segment, and where there is nothing to follow: the audio skips no pause in reverse
// play.
Nanoseconds PauseFollower::running_time(GstClockTime timestamp) const {
  guint64 time = 0;
  const bool is_known =
      GST_CLOCK_TIME_IS_VALID(timestamp) && segment_.input().rate > 0 &&
      gst_segment_to_running_time_full(&segment_.input(), GST_FORMAT_TIME, timestamp, &time) > 0;
  return is_known ? signed_time(time) : -1;
}

void PauseFollower::begin_segment() {
  knows_sinks_ = false;
  settle(signed_time(segment_.input().base));
  set_segment(segment_.output(), saved_.at(signed_time(segment_.input().base)));
}

void PauseFollower::set_segment(const GstSegment& even, Nanoseconds saved) {
  saved_by_segment_ = saved;
  sent_segment_ = even;
  sent_segment_.base = not_negative(signed_time(even.base) - saved);
}

// A player needs only the start of each buffer, and must not wait for the end of a long one.
bool PauseFollower::plays_in_real_time() {
  if (!std::exchange(knows_sinks_, true)) {
    feeds_encoder_ = feeds_encoder(src_pad_);
    keeps_time_ = std::ranges::any_of(pads_downstream(src_pad_),
                                      [](const auto& pad) { return sink_keeps_time(pad.get()); });
  }
  return keeps_time_ && !feeds_encoder_;
}

void PauseFollower::wait_for(Nanoseconds time) {
  if (time <= free_until_) return;
  const bool real_time = plays_in_real_time();
  if (link_.wait_for(time, real_time)) {
    if (time > free_until_ + free_span_) free_span_ = 0;
    return;
  }
  free_span_ = std::max(first_free_span, 2 * free_span_);
  free_until_ = time + free_span_;
  GST_CAT_INFO_OBJECT(retime_log(), element_, "the audio stands still, so not waiting for it before %.1f ms",
                      in_milliseconds(free_until_));
  const bool is_fault = !real_time || (free_span_ >= suspicious_free_span && is_playing(element_));
  if (is_fault && !std::exchange(has_warned_, true)) {
    GST_ELEMENT_WARNING(
        element_, STREAM, FAILED,
        ("The audio stands still while retime waits for it, so some pauses are kept or some subtitles "
         "are late. Put longer queues before retime and after tsmstretch"),
        (nullptr));
  }
}

void PauseFollower::settle(Nanoseconds time) {
  if (time <= settled_) return;
  const bool follows = has_uneven_audio();
  if (follows) wait_for(time);
  const auto pace = link_.pass(settled_, time);
  if (saved_.is_empty() && follows) saved_.append({settled_, 0});
  settled_ = time;
  if (saved_.is_empty()) return;
  for (const auto [input, output] : pace) {
    // What has been sent cannot be taken back, so the stream catches up with a correction by running fast.
    const Polyline::Point last = saved_.last();
    const auto even = segment_.running_time(input);
    if (!even) continue;
    const Nanoseconds span = *even - segment_.running_time(last.time).value_or(0);
    saved_.append({input, std::min(*even - output, last.value + span - divided(span, Stretcher::max_tempo))});
  }
  saved_.append({time, saved_.last().value});
}

void PauseFollower::fill_wait(GstClockTime timestamp, const std::function<void(Owned<GstEvent>)>& send_gap) {
  const GstSegment& input = segment_.input();
  const Nanoseconds end = is_sparse_ ? running_time(timestamp) : -1;
  for (Nanoseconds from = std::max(sent_until_, signed_time(input.base));
       from + filler_gap < end && end > free_until_ && link_.would_wait_for(end); from += filler_gap) {
    const GstClockTime start = gst_segment_position_from_running_time(&input, GST_FORMAT_TIME, from);
    if (!GST_CLOCK_TIME_IS_VALID(start)) return;
    send_gap(own(gst_event_new_gap(start, multiplied(filler_gap, input.rate))));
  }
}

bool PauseFollower::reach(GstClockTime timestamp, GstClockTime duration) {
  const Nanoseconds start = running_time(timestamp);
  if (start < 0) return false;
  const GstClockTime end_timestamp =
      timestamp + (GST_CLOCK_TIME_IS_VALID(duration) ? signed_time(duration) : 0);
  sent_until_ = std::max(sent_until_, running_time(end_timestamp));
  settle(start);
  if (saved_.is_empty() && !has_uneven_audio()) return false;
  if (!plays_in_real_time()) settle(running_time(end_timestamp));
  latest_saved_ = saved_.at(start);
  if (timestamp < segment_.input().start || timestamp >= segment_.input().stop) return false;

  // A sink takes its position from the segment. An encoder or a muxer wants one segment, and a new one would
  // clip the coded frames that are decoded after its start and shown before it.
  if (!feeds_encoder_ && !is_coded_video_ && std::abs(shift_at(timestamp)) > largest_position_error) {
    const GstClockTime even = segment_.timestamp(timestamp);
    if (even < segment_.output().start || even >= segment_.output().stop) return false;
    set_segment(rest_of(segment_.output(), even), latest_saved_);
    return true;
  }
  // Longer pauses take the stream past the segment's stop.
  if (shift_at(end_timestamp) >= 0 || this->timestamp(end_timestamp) <= sent_segment_.stop) return false;
  sent_segment_.stop = GST_CLOCK_TIME_NONE;
  return true;
}

Nanoseconds PauseFollower::shift_at(GstClockTime timestamp) const {
  const Nanoseconds time = saved_.is_empty() ? -1 : running_time(timestamp);
  if (time < signed_time(segment_.input().base)) return 0;
  return multiplied(saved_.at(time) - saved_by_segment_, segment_.input().rate);
}

GstClockTime PauseFollower::shifted(GstClockTime input, GstClockTime even) const {
  const Nanoseconds shift = shift_at(input);
  // What lies past the segment's stop must stay there.
  if (shift == 0 || (shift > 0 && input >= segment_.input().stop)) return even;
  return not_negative(signed_time(even) - shift);
}

GstClockTime PauseFollower::duration(GstClockTime start, GstClockTime input) const {
  const GstClockTime even = segment_.duration(start, input);
  if (saved_.is_empty() || !GST_CLOCK_TIME_IS_VALID(start) || !GST_CLOCK_TIME_IS_VALID(input)) return even;
  return not_negative(signed_time(even) - shift_at(start + signed_time(input)) + shift_at(start));
}

}  // namespace tsm::gst
