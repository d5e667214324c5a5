#include "audio/length_keeping_stream.h"

#include "glue/events.h"

namespace tsm::gst {

bool LengthKeepingFlow::move_segment_end(const GstSegment& segment) {
  if (!input_.move_end(segment)) return false;
  outlet_.send_segment(segment, segment_event(segment));
  return true;
}

bool LengthKeepingFlow::begin_segment(const GstSegment& segment, InputTime /*reached*/) {
  input_ = InputSegment(segment);
  return outlet_.send_segment(segment, segment_event(segment));
}

bool LengthKeepingFlow::send_gap(Owned<GstEvent> event, InputTime /*begin*/, InputTime end) {
  cursor_.pass_gap(end);
  return outlet_.send(std::move(event));
}

void LengthKeepingFlow::start_audio(InputTime time) {
  cursor_.start_audio(time);
  renderer_->start_audio(false);
  start_run(0, outlet_.joined(place(time)));
}

void LengthKeepingFlow::start_run(std::int64_t frame, OutputTime place) {
  renderer_->start_run(frame, renderer_->clock.frames_in(input_.stream_time(cursor_.time_of(frame))), place);
}

void LengthKeepingFlow::follow_changes(InputTime /*time*/) {
  if (cursor_.is_running() && !has_audio_in_hand()) return;
  const Change change = decide({hooks_.take_settings()}, cursor_.phase()).processor;
  if (change == Change::none || (change == Change::adjust && renderer_->slot.adjust()) || !renderer_) return;
  renderer_->slot.invalidate();
  if (!cursor_.is_running()) return;
  const OutputTime end = renderer_->output_end();
  renderer_->abandon_run(end);
  start_run(std::max(renderer_->source_frame_at(end), renderer_->pump.oldest()), end);
  report_latency();
}

}  // namespace tsm::gst
