#include "audio/audio_flow.h"

#include <stdexcept>

#include "glue/events.h"
#include "glue/graph.h"
#include "glue/log.h"

namespace tsm::gst {
namespace {

// Controllers are read on a grid, so that the result does not depend on the size of the buffers.
constexpr Nanoseconds control_interval = 10 * GST_MSECOND;

bool encodes_integers(GstPad* src_pad) {
  const auto floats = own(gst_caps_from_string("audio/x-raw, format = { F32LE, F32BE, F64LE, F64BE }"));
  return feeds_encoder(src_pad) && std::ranges::any_of(pads_downstream(src_pad), [&](const auto& pad) {
           return gst_caps_can_intersect(own(gst_pad_get_pad_template_caps(pad.get())).get(), floats.get()) &&
                  gst_caps_is_empty(own(gst_pad_peer_query_caps(pad.get(), floats.get())).get()) &&
                  feeds_encoder(pad.get());
         });
}

}  // namespace

AudioFlow::AudioFlow(GstElement* element, GstPad* src_pad, ProcessorHooks& hooks, const Placement& placement,
                     bool clips)
    : element_(element),
      src_pad_(src_pad),
      hooks_(hooks),
      cursor_(clips),
      outlet_(src_pad, placement),
      placement_(placement) {}

void AudioFlow::stop() {
  renderer_.reset();
  flush(true);
  latency_ = 0;
}

void AudioFlow::flush(bool /*resets_time*/) {
  while (const auto event = renderer_ ? renderer_->take_any_event() : nullptr) {
    outlet_.keep_if_sticky(event.get());
  }
  cursor_.flush();
  outlet_.flush();
  reverse_piece_ = {};
}

void AudioFlow::set_format(const GstAudioInfo& info) {
  if (renderer_ && gst_audio_info_is_equal(&info, &renderer_->info)) return;
  drain();
  renderer_ = std::make_unique<Renderer>(info, hooks_, placement_, cursor_);
  cursor_.set_clock(renderer_->clock);
  check_for_clipping();
  follow_changes(cursor_.reached());
  prepare();
}

void AudioFlow::check_for_clipping() {
  renderer_->slot.set_clipping(GST_AUDIO_INFO_IS_INTEGER(&renderer_->info) || encodes_integers(src_pad_));
}

void AudioFlow::prepare() {
  if (!renderer_) return;
  renderer_->slot.restart(0);
  report_latency();
}

bool AudioFlow::set_segment(Owned<GstEvent> event) {
  // A stream that counts bytes or samples gets a timeline that starts at 0.
  const bool counts_time = segment_in(event.get()).format == GST_FORMAT_TIME;
  const GstSegment segment = counts_time ? segment_in(event.get()) : default_segment();
  // Demuxers repeat a segment to move its end, which must not put a seam into the audio.
  if (cursor_.is_running() && move_segment_end(segment)) return true;
  drain();
  if (renderer_) check_for_clipping();
  const InputTime reached = cursor_.reached();
  cursor_.start_segment(counts_time);
  outlet_.start_segment(std::move(event));
  return begin_segment(segment, reached);
}

bool AudioFlow::pass_gap(Owned<GstEvent> event) {
  drain();
  GstClockTime timestamp = 0;
  GstClockTime duration = 0;
  gst_event_parse_gap(event.get(), &timestamp, &duration);
  const Nanoseconds span = GST_CLOCK_TIME_IS_VALID(duration) ? signed_time(duration) : 0;
  const InputTime begin = placement_.input().time_at(signed_time(timestamp), span);
  follow_changes(begin);
  return send_gap(std::move(event), begin, begin + span);
}

GstFlowReturn AudioFlow::take_buffer(Owned<GstBuffer> buffer) {
  if (!renderer_) return GST_FLOW_NOT_NEGOTIATED;
  if (gst_buffer_get_size(buffer.get()) == 0) return GST_FLOW_OK;
  if (!outlet_.has_segment()) set_segment(segment_event(default_segment()));
  if (placement_.input().runs_backward()) {
    if (!reverse_piece_.continues_with(buffer.get())) play_reverse_piece();
    reverse_piece_.add(std::move(buffer));
  } else {
    if (GST_BUFFER_IS_DISCONT(buffer.get())) outlet_.flag_discontinuity();
    play(buffer.get());
  }
  return outlet_.flow();
}

bool AudioFlow::pass_in_place(Owned<GstEvent> event) {
  if (!cursor_.is_running()) return outlet_.send(std::move(event));
  renderer_->hold(std::move(event));
  push_output();
  return true;
}

void AudioFlow::play_reverse_piece() {
  for (const auto& buffer : reverse_piece_.take()) {
    if (outlet_.flows()) play(buffer.get());
  }
}

void AudioFlow::play(GstBuffer* buffer) {
  const MappedAudio mapped(buffer, renderer_->info);
  const InputBlock audio = mapped.block();
  const auto part = cursor_.locate(GST_BUFFER_PTS(buffer), audio.frames, placement_.input());
  if (!part) return;
  if (part->jumps) {
    GST_CAT_DEBUG_OBJECT(stream_log(), element_, "the timestamps jump by %.1f ms",
                         in_milliseconds(part->time - cursor_.reached()));
    drain();
    outlet_.flag_discontinuity();
  }
  if (!cursor_.is_running()) {
    follow_controllers(part->time);
    follow_changes(part->time);
    GST_CAT_DEBUG_OBJECT(stream_log(), element_, "audio starts %.1f ms into the segment",
                         in_milliseconds(part->time.ns));
    start_audio(part->time);
    report_latency();
    const GstClockTime first_timestamp = placement_.timestamp(renderer_->output_end());
    outlet_.number_frames_from(renderer_->clock.frames_in(signed_time(first_timestamp)));
  }
  renderer_->note_buffer(buffer, part->first, audio.frames);
  for (std::int64_t frame = part->first; frame < part->last && outlet_.flows();) {
    frame += renderer_->pump.append(audio, frame, part->last, placement_.input().runs_backward());
    cursor_.reach_frame(renderer_->pump.received());
    after_input();
    run_processor();
  }
  push_output();
}

void AudioFlow::run_processor() {
  Pump& pump = renderer_->pump;
  while (outlet_.flows()) {
    const bool any_output = pump.read();
    follow_changes(cursor_.time_of(pump.next_to_write()));
    if (pump.has_full_buffer()) push_output();
    if (any_output) continue;
    if (!pump.has_input()) return;
    std::int64_t most_frames = std::numeric_limits<std::int64_t>::max();
    if (gst_object_has_active_control_bindings(GST_OBJECT(element_))) {
      const std::int64_t grid = renderer_->clock.frames_in(control_interval);
      follow_controllers(cursor_.time_of(pump.next_to_write() / grid * grid));
      follow_changes(cursor_.time_of(pump.next_to_write()));
      most_frames = grid - pump.next_to_write() % grid;
    }
    if (pump.has_input() && !pump.write(std::min(most_frames, frames_until_change())) && !pump.read()) {
      throw std::logic_error("the processor neither takes input nor gives output");
    }
  }
}

// The value in the middle of an interval gives a ramp its true length.
void AudioFlow::follow_controllers(InputTime time) {
  if (!gst_object_has_active_control_bindings(GST_OBJECT(element_))) return;
  gst_object_sync_values(GST_OBJECT(element_),
                         not_negative(placement_.input().stream_time(time + control_interval / 2)));
}

void AudioFlow::push_output() {
  while (outlet_.flows()) {
    while (auto event = renderer_->take_due_event()) outlet_.send(std::move(event));
    const auto span = renderer_->next_span();
    if (!span) return;
    send_span(*span);
  }
}

void AudioFlow::send_span(const Renderer::Span& span) {
  outlet_.send_audio(renderer_->take(span), span.frames, span.begin, span.end);
}

void AudioFlow::drain() {
  play_reverse_piece();
  if (!cursor_.is_running()) return;
  run_processor();
  renderer_->slot.finish_input();
  while (outlet_.flows() && renderer_->pump.read()) {
    if (renderer_->pump.has_full_buffer()) push_output();
  }
  renderer_->pump.choose_splice();
  push_output();
  after_drain();
  cursor_.end_audio();
  while (auto event = renderer_->take_any_event()) {
    if (outlet_.flows()) {
      outlet_.send(std::move(event));
    } else {
      outlet_.keep_if_sticky(event.get());
    }
  }
}

void AudioFlow::end_stream() {
  drain();
  if (renderer_) renderer_->slot.end_stream();
}

// In a live pipeline the sinks skip audio when the latency falls, and fall silent when it rises. So once
// audio has gone out, it changes only if it must.
void AudioFlow::report_latency() {
  const auto frames = static_cast<std::int64_t>(renderer_->slot.latency_frames());
  const Nanoseconds exact = latency_for(renderer_->clock.duration_of(frames));
  const GstClockTime latency = (exact + GST_MSECOND - 1) / GST_MSECOND * GST_MSECOND;
  if (latency == latency_ || (latency < latency_ && position() >= 0)) return;
  GST_CAT_INFO_OBJECT(latency_log(), element_, "latency goes from %.0f to %.0f ms",
                      in_milliseconds(latency_.load()), in_milliseconds(latency));
  latency_ = latency;
  gst_element_post_message(element_, gst_message_new_latency(GST_OBJECT(element_)));
}

}  // namespace tsm::gst
