#include "audio/renderer.h"

#include <limits>

namespace tsm::gst {
namespace {

SampleFormat sample_format_of(const GstAudioInfo& info) {
  using enum SampleFormat;
  const int bits = GST_AUDIO_INFO_WIDTH(&info);
  if (GST_AUDIO_INFO_IS_FLOAT(&info)) return bits == 64 ? f64 : f32;
  if (GST_AUDIO_INFO_DEPTH(&info) == 24) return bits == 24 ? s24 : s24_32;
  return bits == 16 ? s16 : s32;
}

}  // namespace

Renderer::Renderer(const GstAudioInfo& audio_info, ProcessorHooks& hooks, const Placement& placement,
                   InputCursor& cursor)
    : info(audio_info),
      clock{info.rate},
      slot({info.rate, info.channels}, hooks),
      pump({info.rate, info.channels}, sample_format_of(info), slot),
      placement_(placement),
      cursor_(cursor) {}

void Renderer::start_audio(bool real_time) {
  pump.clear(real_time);
  marks_.clear();
}

void Renderer::start_run(std::int64_t frame, std::int64_t stream_frame, OutputTime place,
                         std::int64_t skipped, std::int64_t leeway) {
  run_place_ = place;
  run_stream_frame_ = stream_frame;
  pump.start_run(frame, skipped, leeway);
  try {
    slot.restart(stream_frame);
  } catch (...) {
    cursor_.end_audio();  // There is no processor left to drain.
    throw;
  }
}

void Renderer::abandon_run(OutputTime end) {
  slot.abandon();
  pump.abandon_run(std::min(frame_at(end), pump.taken()));
}

void Renderer::note_buffer(GstBuffer* buffer, std::int64_t clipped, std::int64_t frames) {
  marks_.note(buffer, pump.received() - clipped, frames, placement_.input().runs_backward());
}

void Renderer::forget_input_before(InputTime time) {
  pump.forget_input_before(cursor_.frame_at(time) - 1);
  marks_.forget_before(pump.oldest());
}

std::int64_t Renderer::frames_until_event() const {
  const auto frame = events_.next_frame();
  if (!frame) return std::numeric_limits<std::int64_t>::max();
  return clock.frames_in(placement_.place(cursor_.time_of(*frame)) - output_end());
}

std::optional<Renderer::Span> Renderer::next_span() const {
  const std::int64_t frames = std::min({pump.waiting(), pump.buffer_frames(), frames_until_event()});
  if (frames == 0) return std::nullopt;
  return Span{frames, output_end(), time_of(pump.taken() + frames)};
}

Owned<GstBuffer> Renderer::take(const Span& span) {
  const bool backward = placement_.output_runs_backward();
  auto buffer = own(gst_buffer_new_allocate(nullptr, span.frames * info.bpf, nullptr));
  GstMapInfo map;
  if (!buffer || !gst_buffer_map(buffer.get(), &map, GST_MAP_WRITE)) throw std::bad_alloc();
  pump.take(span.frames, backward, reinterpret_cast<std::byte*>(map.data));
  gst_buffer_unmap(buffer.get(), &map);
  if (!marks_.is_empty()) {
    marks_.apply(buffer.get(), source_frame_at(span.begin), source_frame_at(span.end), backward, clock);
  }
  return buffer;
}

}  // namespace tsm::gst
