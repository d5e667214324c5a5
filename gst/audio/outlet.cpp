#include "audio/outlet.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "glue/log.h"
#include "timeline/translate.h"
#include "tsm/processor.h"

namespace tsm::gst {

void Outlet::flush() {
  original_segment_.reset();
  gst_segment_init(&segment_, GST_FORMAT_TIME);
  last_place_ = 0;
  next_flags_ = GST_BUFFER_FLAG_DISCONT;
  position_ = -1;
}

bool Outlet::begin_segment(bool open_ended) {
  last_place_ = 0;
  return renew_segment(0, open_ended);
}

bool Outlet::renew_segment(Nanoseconds placed, bool open_ended) {
  segment_ = playhead_.segment_from(placed);
  return send_segment(open_ended);
}

bool Outlet::move_segment_end(bool open_ended) {
  const GstSegment newest = playhead_.segment_from(0);
  segment_.stop = std::max(newest.stop, segment_.start);
  segment_.duration = newest.duration;
  return send_segment(open_ended);
}

bool Outlet::send_segment(bool open_ended) {
  // In reverse, stream time counts from the stop.
  if (open_ended && segment_.applied_rate > 0) segment_.stop = GST_CLOCK_TIME_NONE;
  const GstSegment segment = filter_(segment_);
  GST_CAT_DEBUG_OBJECT(stream_log(), src_pad_, "sending %" GST_SEGMENT_FORMAT, &segment);
  GstEvent* event = gst_event_new_segment(&segment);
  return gst_pad_push_event(src_pad_,
                            original_segment_ ? in_place_of(original_segment(), event).release() : event);
}

Nanoseconds Outlet::joined(Nanoseconds placed) const {
  constexpr Nanoseconds longest_frame = GST_SECOND / min_sample_rate;
  return last_place_ > 0 && std::abs(placed - last_place_) < longest_frame ? last_place_ : placed;
}

void Outlet::send_audio(Owned<GstBuffer> buffer, std::int64_t frames, Nanoseconds begin, Nanoseconds end) {
  const bool backward = playhead_.output_runs_backward();
  GST_BUFFER_PTS(buffer.get()) = playhead_.timestamp(backward ? end : begin);
  GST_BUFFER_DURATION(buffer.get()) = end - begin;
  if (!backward) {
    GST_BUFFER_OFFSET(buffer.get()) = next_offset_;
    next_offset_ += frames;
    GST_BUFFER_OFFSET_END(buffer.get()) = next_offset_;
  }
  GST_BUFFER_FLAG_SET(buffer.get(), std::exchange(next_flags_, 0));
  last_place_ = end;
  position_ = position_at(end);
  GST_CAT_LOG_OBJECT(stream_log(), src_pad_, "sending %" GST_PTR_FORMAT, buffer.get());
  flow_ = gst_pad_push(src_pad_, buffer.release());
}

bool Outlet::send_gap(GstEvent* original, Nanoseconds begin, Nanoseconds end) {
  GstClockTime duration = 0;
  auto flags = GstGapFlags{};
  gst_event_parse_gap(original, nullptr, &duration);
  gst_event_parse_gap_flags(original, &flags);
  if (GST_CLOCK_TIME_IS_VALID(duration)) duration = end - begin;
  GstEvent* gap = gst_event_new_gap(playhead_.timestamp(begin), duration);
  gst_event_set_gap_flags(gap, flags);
  last_place_ = end;
  return gst_pad_push_event(src_pad_, in_place_of(original, gap).release());
}

bool Outlet::segment_ends_before(Nanoseconds placed) const {
  return segment_.stop < playhead_.timestamp(placed);
}

Nanoseconds Outlet::position_at(Nanoseconds placed) const {
  return stream_time_of(segment_, signed_time(playhead_.timestamp(placed)));
}

}  // namespace tsm::gst
