#include "audio/renderer.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tsm::gst {
namespace {

// Ten seconds of real-time buffers. What waits in deeper queues plays as it was made.
constexpr std::size_t most_cuts = 1000;
// A stretcher takes its first sound for an attack. A restart begins this much early, and drops that output.
constexpr Nanoseconds run_up = 60 * GST_MSECOND;
// Several times what a start costs on a busy machine, and about one step of a slider.
constexpr Nanoseconds shortest_run = 30 * GST_MSECOND;

}  // namespace

Renderer::Renderer(const GstAudioInfo& info, ProcessorChain& chain, const Playhead& playhead,
                   const InputCursor& cursor)
    : info_(info), clock_{info.rate}, chain_(chain), playhead_(playhead), cursor_(cursor), pump_(info) {
  chain_.set_format({info.rate, info.channels}, GST_AUDIO_INFO_IS_INTEGER(&info));
}

void Renderer::prepare() {
  const Speed speed = playhead_.speed();
  chain_.restart(run_stream_frame_, speed);
  if (speed.total() != Ratio() || playhead_.timeline().map() != nullptr || chain_.source_frame(0)) {
    pump_.note_change_of_speed();
  }
}

void Renderer::start_audio(Nanoseconds placed, Nanoseconds earliest, bool real_time) {
  real_time_ = real_time;
  pump_.clear(real_time);
  marks_.clear();
  start_run(0, placed, earliest, 0);
}

// The processor's first output belongs at `placed`, unless it plays an insert of the time map first.
void Renderer::start_run(std::int64_t frame, Nanoseconds placed, Nanoseconds earliest, std::int64_t leeway) {
  const Nanoseconds elapsed = cursor_.elapsed_at(frame);
  const Nanoseconds map_time = playhead_.playback_map_time(elapsed);
  run_stream_frame_ = clock_.frames_in(map_time);
  const Nanoseconds rounding = clock_.duration_of(run_stream_frame_) - map_time;
  placed = playhead_.insert_at(elapsed + rounding, clock_.duration_of(1) / 2).value_or(placed);

  const std::int64_t skipped = clock_.frames_in(earliest - placed);
  const bool starts_there = skipped > 0 || std::abs(earliest - placed) <= clock_.duration_of(1);
  run_place_ = starts_there ? std::max(earliest, std::min<Nanoseconds>(placed, 0)) : placed;
  leeway_ = clock_.duration_of(leeway);
  cuts_.clear();
  pump_.start_run(frame, skipped, leeway);
  prepare();
}

bool Renderer::restart_at(Nanoseconds placed, bool may_shift) {
  pump_.abandon_run(chain_, std::min(clock_.frames_in(placed - run_place_), pump_.taken()));
  std::int64_t leeway = may_shift ? pump_.most_leeway() : 0;
  if (source_frame_at(placed - clock_.duration_of(leeway)) <= pump_.oldest()) leeway = 0;
  Nanoseconds from = placed - clock_.duration_of(leeway);
  const Nanoseconds earlier = from - clock_.duration_of(clock_.frames_in(run_up));
  const bool may_run_up = playhead_.speed().total() != Ratio() && !chain_.source_frame(0);
  if (may_run_up && source_frame_at(earlier) > pump_.oldest()) from = earlier;
  const std::int64_t frame = source_frame_at(from);
  if (playhead_.source_of(from) < cursor_.elapsed_at(pump_.oldest() - 1)) {
    start_run(pump_.oldest(), playhead_.place(cursor_.elapsed_at(pump_.oldest())), placed, 0);
    return false;
  }
  start_run(std::max(frame, pump_.oldest()), from, placed, leeway);
  return true;
}

bool Renderer::adjust(Speed speed) {
  // A mirrored map has the tempo built in.
  if (playhead_.mirrors_map() || !chain_.adjust(speed)) return false;
  if (speed.tempo != playhead_.speed().tempo) pump_.note_change_of_speed();
  return true;
}

void Renderer::note_buffer(GstBuffer* buffer, std::int64_t clipped, std::int64_t frames) {
  marks_.note(buffer, pump_.received() - clipped, frames, playhead_.input_runs_backward());
}

std::int64_t Renderer::append(const MappedAudio& sound, std::int64_t first, std::int64_t last) {
  return pump_.append(sound, first, last, playhead_.input_runs_backward());
}

void Renderer::keep_from(Nanoseconds placed, Nanoseconds replay) {
  placed = std::min(placed, output_end());
  while (cuts_.size() > most_cuts || (cuts_.size() > 1 && cuts_[1].placed <= placed)) cuts_.pop_front();
  Nanoseconds source = playhead_.source_of(placed - replay);
  if (!cuts_.empty()) {
    // Where pauses are shortened, the input lies further back than the speed says.
    const Cut& cut = cuts_.front();
    source -= std::max<Nanoseconds>(playhead_.source_of(cut.placed) - cut.elapsed, 0);
  }
  pump_.forget_input_before(cursor_.frame_at(source) - 1);
  while (!cuts_.empty() && cursor_.frame_at(cuts_.front().elapsed) < pump_.oldest()) cuts_.pop_front();
  pump_.forget_output_before(cuts_.empty() ? pump_.taken()
                                           : clock_.frames_in(cuts_.front().placed - run_place_));
  marks_.forget_before(pump_.oldest());
}

bool Renderer::read_rest() {
  if (read()) return true;
  pump_.choose_splice();
  return false;
}

std::int64_t Renderer::source_frame_at(Nanoseconds placed) const {
  return cursor_.frame_at(playhead_.source_of(placed));
}

std::int64_t Renderer::frames_until_event() const {
  const auto frame = events_.next_frame();
  if (!frame) return std::numeric_limits<std::int64_t>::max();
  return clock_.frames_in(playhead_.place(cursor_.elapsed_at(*frame)) - output_end());
}

std::optional<Renderer::Span> Renderer::next_span() const {
  const std::int64_t frames = std::min({pump_.waiting(), pump_.buffer_frames(), frames_until_event()});
  if (frames == 0) return std::nullopt;
  return Span{frames, output_end(), run_place_ + clock_.duration_of(pump_.taken() + frames)};
}

Owned<GstBuffer> Renderer::take(const Span& span) {
  const bool backward = playhead_.output_runs_backward();
  auto buffer = pump_.take(span.frames, backward);
  if (!marks_.is_empty()) {
    marks_.apply(buffer.get(), source_frame_at(span.begin), source_frame_at(span.end), backward, clock_);
  }
  if (real_time_ && may_end_run()) {
    cuts_.push_back({span.end, measured_source().value_or(playhead_.source_of(span.end))});
  }
  return buffer;
}

Owned<GstEvent> Renderer::take_due_event() {
  return frames_until_event() == 0 ? events_.take_next() : nullptr;
}

Nanoseconds Renderer::place_of(std::int64_t stream_frame) const {
  return run_place_ + clock_.duration_of(std::max<std::int64_t>(stream_frame - run_stream_frame_, 0));
}

std::optional<Nanoseconds> Renderer::measured_source() const {
  const auto frame = chain_.source_frame(static_cast<double>(pump_.skipped() + pump_.taken()));
  if (!frame) return std::nullopt;
  return cursor_.elapsed_at(pump_.run_start() + std::max<std::int64_t>(std::llround(*frame), 0));
}

bool Renderer::may_end_run() const { return !real_time_ || pump_.taken() >= clock_.frames_in(shortest_run); }

std::optional<Renderer::Cut> Renderer::first_cut() const {
  return cuts_.empty() ? std::nullopt : std::optional(cuts_.front());
}

// A resampler downstream moves the ends of buffers, so the place need not be one of this element's.
Renderer::Cut Renderer::cut_near(Nanoseconds placed) const {
  const Cut& nearest =
      *std::ranges::min_element(cuts_, {}, [=](const Cut& cut) { return std::abs(cut.placed - placed); });
  return {run_place_ + clock_.duration_of(clock_.frames_in(placed - run_place_)), nearest.elapsed};
}

}  // namespace tsm::gst
