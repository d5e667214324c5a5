#include "retiming/runs.h"

namespace tsm::gst {
namespace {

// Ten seconds of real-time buffers. What waits in deeper queues plays as it was made.
constexpr std::size_t most_cuts = 1000;
// A stretcher takes the start of its input for an onset. A restart begins this much early, and drops that.
constexpr Nanoseconds run_up = 60 * GST_MSECOND;
// Several times what a start costs on a busy machine, and about one step of a slider.
constexpr Nanoseconds shortest_run = 30 * GST_MSECOND;

}  // namespace

// The processor's first output belongs at `place`, unless it plays an insert of the time map first.
void Runs::start(std::int64_t frame, OutputTime place, OutputTime earliest, std::int64_t leeway) {
  const SampleClock clock = renderer_->clock;
  const InputTime time = cursor_.time_of(frame);
  const Nanoseconds map_time = playhead_.playback_map_time(time);
  const std::int64_t stream_frame = clock.frames_in(map_time);
  const Nanoseconds rounding = clock.duration_of(stream_frame) - map_time;
  place = playhead_.insert_at(time + rounding, clock.duration_of(1) / 2).value_or(place);

  const std::int64_t skipped = clock.frames_in(earliest - place);
  if (skipped > 0 || std::abs(earliest - place) <= clock.duration_of(1)) {
    place = std::max(earliest, std::min(place, {}));
  }
  leeway_ = clock.duration_of(leeway);
  cuts_.clear();
  renderer_->start_run(frame, stream_frame, place, skipped, leeway);
  if (playhead_.speed().total() != Ratio() || playhead_.timeline().map() != nullptr || measured_source()) {
    renderer_->pump.note_change_of_speed();
  }
}

bool Runs::restart_at(OutputTime time, bool may_shift) {
  const SampleClock clock = renderer_->clock;
  renderer_->abandon_run(time);
  const std::int64_t oldest = renderer_->pump.oldest();
  std::int64_t leeway = may_shift ? renderer_->pump.most_leeway() : 0;
  if (renderer_->source_frame_at(time - clock.duration_of(leeway)) <= oldest) leeway = 0;
  OutputTime from = time - clock.duration_of(leeway);
  const OutputTime earlier = from - clock.duration_of(clock.frames_in(run_up));
  const bool may_run_up = playhead_.speed().total() != Ratio() && !measured_source();
  if (may_run_up && renderer_->source_frame_at(earlier) > oldest) from = earlier;
  if (playhead_.source_of(from) < cursor_.time_of(oldest - 1)) {
    start(oldest, playhead_.place(cursor_.time_of(oldest)), time);
    return false;
  }
  start(std::max(renderer_->source_frame_at(from), oldest), from, time, leeway);
  return true;
}

void Runs::note_cut() {
  if (!renderer_->pump.is_real_time() || !may_end()) return;
  const OutputTime end = renderer_->output_end();
  cuts_.push_back({end, measured_source().value_or(playhead_.source_of(end))});
}

void Runs::keep_from(OutputTime time, Nanoseconds replay) {
  Pump& pump = renderer_->pump;
  time = std::min(time, renderer_->output_end());
  while (cuts_.size() > most_cuts || (cuts_.size() > 1 && cuts_[1].output <= time)) cuts_.pop_front();
  // Where pauses are shortened, the input lies further back than the speed says.
  const Nanoseconds skipped = cuts_.empty() ? 0 : playhead_.source_of(cuts_[0].output) - cuts_[0].input;
  renderer_->forget_input_before(playhead_.source_of(time - replay) - std::max<Nanoseconds>(skipped, 0));
  while (!cuts_.empty() && cursor_.frame_at(cuts_[0].input) < pump.oldest()) cuts_.pop_front();
  pump.forget_output_before(cuts_.empty() ? pump.taken() : renderer_->frame_at(cuts_[0].output));
}

std::optional<InputTime> Runs::measured_source() const {
  const Pump& pump = renderer_->pump;
  const auto frame =
      hooks_.source_frame(renderer_->slot.processor(), static_cast<double>(pump.skipped() + pump.taken()));
  if (!frame) return std::nullopt;
  return cursor_.time_of(pump.run_start() + std::max<std::int64_t>(std::llround(*frame), 0));
}

bool Runs::may_end() const {
  return !renderer_->pump.is_real_time() ||
         renderer_->pump.taken() >= renderer_->clock.frames_in(shortest_run);
}

std::optional<Runs::Cut> Runs::first_cut() const {
  return cuts_.empty() ? std::nullopt : std::optional(cuts_.front());
}

// A resampler downstream moves the ends of buffers, so the time need not be one of this element's.
Runs::Cut Runs::cut_near(OutputTime time) const {
  const Cut& nearest =
      *std::ranges::min_element(cuts_, {}, [=](const Cut& cut) { return std::abs(cut.output - time); });
  return {renderer_->time_of(renderer_->frame_at(time)), nearest.input};
}

}  // namespace tsm::gst
