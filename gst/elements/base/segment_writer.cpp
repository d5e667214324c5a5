#include "elements/base/segment_writer.h"

#include "elements/timeline/translate.h"

namespace tsm::gst {

void SegmentWriter::forget() {
  original_.reset();
  gst_segment_init(&sent_, GST_FORMAT_TIME);
}

bool SegmentWriter::send(const Playhead& playhead, Nanoseconds placed, bool open_ended) {
  sent_ = playhead.segment_from(placed);
  return push(playhead, open_ended);
}

bool SegmentWriter::send_new_end(const Playhead& playhead, bool open_ended) {
  const GstSegment newest = playhead.segment_from(0);
  sent_.stop = GST_CLOCK_TIME_IS_VALID(newest.stop) ? MAX(newest.stop, sent_.start) : newest.stop;
  sent_.duration = newest.duration;
  return push(playhead, open_ended);
}

bool SegmentWriter::push(const Playhead& playhead, bool open_ended) {
  // In reverse, stream time counts from the stop.
  if (open_ended && sent_.applied_rate > 0) sent_.stop = GST_CLOCK_TIME_NONE;
  const GstSegment segment = playhead.for_sinks(sent_);
  GstEvent* event = gst_event_new_segment(&segment);
  return gst_pad_push_event(src_pad_, original_ ? in_place_of(original_.get(), event).release() : event);
}

bool SegmentWriter::ends_before(GstClockTime timestamp) const {
  return GST_CLOCK_TIME_IS_VALID(sent_.stop) && sent_.stop < timestamp;
}

Nanoseconds SegmentWriter::position_at(GstClockTime timestamp) const {
  return stream_time_of(sent_, static_cast<Nanoseconds>(timestamp));
}

}  // namespace tsm::gst
