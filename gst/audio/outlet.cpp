#include "audio/outlet.h"

#include <utility>

#include "glue/events.h"
#include "glue/log.h"
#include "tsm/processor.h"

namespace tsm::gst {

void Outlet::flush() {
  start_segment(nullptr);
  segment_ = default_segment();
  is_discontinuous_ = true;
  position_ = -1;
}

void Outlet::start_segment(Owned<GstEvent> original) {
  original_ = std::move(original);
  sent_until_ = {};
}

bool Outlet::send_segment(const GstSegment& playing, Owned<GstEvent> event) {
  segment_ = playing;
  GST_CAT_DEBUG_OBJECT(stream_log(), src_pad_, "sending %" GST_SEGMENT_FORMAT, &segment_);
  return send(original_ ? in_place_of(original_.get(), event.release()) : std::move(event));
}

OutputTime Outlet::joined(OutputTime time) const {
  constexpr Nanoseconds longest_frame = GST_SECOND / min_sample_rate;
  return sent_until_.ns > 0 && std::abs(time - sent_until_) < longest_frame ? sent_until_ : time;
}

void Outlet::send_audio(Owned<GstBuffer> buffer, std::int64_t frames, OutputTime begin, OutputTime end) {
  const bool backward = placement_.output_runs_backward();
  GST_BUFFER_PTS(buffer.get()) = placement_.timestamp(backward ? end : begin);
  GST_BUFFER_DURATION(buffer.get()) = end - begin;
  if (!backward) {
    GST_BUFFER_OFFSET(buffer.get()) = next_offset_;
    next_offset_ += frames;
    GST_BUFFER_OFFSET_END(buffer.get()) = next_offset_;
  }
  if (std::exchange(is_discontinuous_, false)) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  sent_until_ = end;
  position_ = position_at(end);
  GST_CAT_LOG_OBJECT(stream_log(), src_pad_, "sending %" GST_PTR_FORMAT, buffer.get());
  flow_ = gst_pad_push(src_pad_, buffer.release());
}

bool Outlet::send_gap(GstEvent* original, OutputTime begin, OutputTime end) {
  GstClockTime duration = 0;
  gst_event_parse_gap(original, nullptr, &duration);
  sent_until_ = end;
  return send(moved_gap(original, placement_.timestamp(begin),
                        GST_CLOCK_TIME_IS_VALID(duration) ? end - begin : duration));
}

void Outlet::keep_if_sticky(GstEvent* event) {
  if (event_is(GST_EVENT_TYPE_STICKY, event)) gst_pad_store_sticky_event(src_pad_, event);
}

Nanoseconds Outlet::position_at(OutputTime time) const {
  return stream_time_of(segment_, signed_time(placement_.timestamp(time)));
}

}  // namespace tsm::gst
