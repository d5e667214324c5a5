#include <algorithm>
#include <cmath>

#include "base/audio_stream.h"
#include "base/neighbours.h"

namespace tsm::gst {
namespace {

// A slider or a ramp sets the tempo many times a second. What is costly downstream waits until it rests.
constexpr Nanoseconds settling_time = 200 * GST_MSECOND;
// How far the reported position may stray from the source's time before a new segment corrects it.
constexpr Nanoseconds position_tolerance = 15 * GST_MSECOND;
// Output that an audio sink holds by default, with room for a buffer on its way and one being filled. After
// an instant change to a lower speed, up to that much plays again.
constexpr Nanoseconds replay_time = 500 * GST_MSECOND;

bool is_controlled(GstObject* object, const char* property) {
  const auto binding = own(GST_OBJECT_CAST(gst_object_get_control_binding(object, property)));
  return binding && !gst_control_binding_is_disabled(GST_CONTROL_BINDING(binding.get()));
}

}  // namespace

bool AudioStream::tempo_is_controlled() const {
  return retimes_ && (is_controlled(object(), "tempo") || is_controlled(object(), "rate"));
}

// The value in the middle of an interval gives a ramp its true length.
void AudioStream::follow_controllers(Nanoseconds elapsed) {
  if (!gst_object_has_active_control_bindings(object())) return;
  gst_object_sync_values(object(),
                         std::max<Nanoseconds>(playhead_.stream_time(elapsed + control_interval / 2), 0));
}

// Between runs.
void AudioStream::follow_settings() {
  const Change change = take_settings();
  if (change == Change::rebuild) processor_is_stale_ = true;
  const auto wanted = pace();
  if (!wanted) return;
  if (before_segment_ && wanted->timeline != playhead_.timeline()) {
    start_segment();
  } else {
    change_pace(reached_);
  }
}

void AudioStream::change_pace(Nanoseconds elapsed) {
  const auto wanted = pace();
  if (!wanted) return;
  if (wanted->timeline != playhead_.timeline() && outlet_.original_segment() != nullptr) {
    segment_is_outdated_ = true;
    settles_at_ = playhead_.place(elapsed) + settling_time;
  }
  playhead_.change_pace(*wanted, elapsed);
}

void AudioStream::follow_changes_while_running() {
  // A restart fades from the sound that would have followed, and at speed 1 the processor may hold none.
  if (!pump_->has_input() && pump_->waiting() == 0 && playhead_.speed().total() == Ratio()) return;
  if (!rate_changes_.is_empty()) {
    const auto change = rate_changes_.take(playhead_.running_time(output_end()));
    if (change) change_rate_while_running(*change);
  }
  const Change change = take_settings();
  if (change == Change::rebuild || (change == Change::adjust && !adjust_while_running()))
    rebuild_while_running();
}

bool AudioStream::adjust_while_running() {
  const Speed before = playhead_.speed();
  const Speed speed{pace().value_or(Pace{}).timeline.tempo(), before.rate};
  // A mirrored map has the tempo built in.
  if (playhead_.mirrors_map() || !adjust_processor(*processor_, speed)) return false;
  if (speed.tempo != before.tempo) {
    // What is waiting still lies over its input.
    if (before.total() == Ratio()) push_output();
    pump_->note_change_of_speed();
  }
  change_pace(elapsed_at(pump_->next_to_write()));
  report_latency(false);
  return true;
}

void AudioStream::rebuild_while_running() {
  processor_is_stale_ = true;
  pin_to_source();
  const Nanoseconds placed = output_end();
  change_pace(playhead_.source_of(placed));
  pump_->abandon_run(*processor_, 0);
  restart_run(placed);
}

// Leaves the processor ready for the start of a run.
void AudioStream::prepare_processor() {
  const Speed speed = playhead_.speed();
  const auto is_ready = [&] {
    processor_->reset_at(run_stream_frame_);
    return adjust_processor(*processor_, speed);
  };
  if (!processor_ || processor_is_stale_ || !is_ready()) {
    processor_.reset();
    processor_ = build_processor({info_.rate, info_.channels}, speed);
    processor_is_stale_ = false;
    if (!is_ready()) throw std::invalid_argument("the element cannot work at this speed");
  }
  if (speed.total() != Ratio() || playhead_.timeline().map() != nullptr || source_frame_in(*processor_, 0)) {
    pump_->note_change_of_speed();
  }
  report_latency(true);
}

// Takes up the sound that belongs at `placed`, from the history or from input still to come.
void AudioStream::restart_run(Nanoseconds placed) {
  std::int64_t frame = frames_in(playhead_.source_of(placed) - sound_start_);
  if (frame < pump_->oldest()) {
    frame = pump_->oldest();
    placed = playhead_.place(elapsed_at(frame));
    outlet_.flag_next_buffer(GST_BUFFER_FLAG_DISCONT);
  }
  start_run(frame, placed);
}

void AudioStream::change_rate_while_running(const InstantRate& change) {
  if (change == playhead_.instant_rate()) return;
  pin_to_source();
  const Nanoseconds end = output_end();
  const Nanoseconds source = playhead_.source_of(end);
  // The sink resamples any buffer that reaches it before the new segment does, so the last few are written
  // over. A quarter of what it holds is safely ahead of what it plays.
  const Nanoseconds lead = end - playhead_.placed_at_running_time(change.running_time);
  const std::int64_t revoked = std::min(pump_->revocable(), frames_in(lead / 4));
  playhead_.change_instant_rate(change, source);

  // What a queue holds is resampled too, and ends where the picture expects it. What the sink holds keeps
  // its length, so the sound carries on from there and jumps to where the picture is.
  const Nanoseconds placed =
      feeds_queue(src_pad()) ? playhead_.place(source) : run_place_ + duration_of(pump_->taken() - revoked);
  pump_->abandon_run(*processor_, revoked);
  const Nanoseconds at_change = playhead_.placed_at_running_time(change.running_time);
  outlet_.renew_segment(std::min(placed, std::max({at_change, playhead_.place(0), Nanoseconds{0}})),
                        tempo_is_controlled());
  outlet_.flag_next_buffer(GST_BUFFER_FLAG_RESYNC);
  restart_run(placed);
}

void AudioStream::follow_rate_change_at_rest() {
  const auto change = rate_changes_.take();
  if (!change || *change == playhead_.instant_rate()) return;
  before_segment_.reset();
  playhead_.change_instant_rate(*change, reached_);
  outlet_.renew_segment(std::max<Nanoseconds>(playhead_.place(reached_), 0), tempo_is_controlled());
}

// Where the sound decides the speed, only the processor knows how far it has got.
void AudioStream::pin_to_source() {
  const auto frame = source_frame_in(*processor_, static_cast<double>(pump_->taken()));
  if (!frame) return;
  playhead_.pin(elapsed_at(pump_->run_start() + std::max<std::int64_t>(std::llround(*frame), 0)),
                output_end());
  segment_is_outdated_ = true;
}

// Sinks work out the position from the segment, and cut the sound at its stop.
void AudioStream::correct_segment(Nanoseconds begin, Nanoseconds end) {
  if (!retimes_) return;
  const bool follows_source = running_ && source_frame_in(*processor_, 0).has_value();
  if (follows_source) pin_to_source();
  if (!segment_is_outdated_) return;

  const bool settles = settles_at_ && begin >= *settles_at_;
  if (settles) {
    settles_at_.reset();
    if (processor_) report_latency(true);
    if (tempo_is_controlled()) post(gst_message_new_duration_changed(object()));
  }
  const auto position_error = [&] {
    const Nanoseconds source = std::max<Nanoseconds>(playhead_.stream_time(playhead_.source_of(begin)), 0);
    return static_cast<Nanoseconds>(playhead_.timeline().output_time(source)) - outlet_.position_at(begin);
  };
  // An encoder starts afresh at every segment, and a file's position is its own length so far.
  if ((settles || (follows_source && !settles_at_ && std::abs(position_error()) > position_tolerance)) &&
      !tempo_is_controlled() && !feeds_encoder(src_pad())) {
    outlet_.renew_segment(begin, false);
  }
  if (outlet_.segment_ends_before(end - GST_MSECOND)) outlet_.move_segment_end(true);
}

void AudioStream::report_latency(bool may_fall) {
  const auto frames = static_cast<std::int64_t>(processor_->latency());
  const Nanoseconds held = playhead_.running_time(duration_of(frames)) - playhead_.running_time(0);
  // Whole milliseconds keep a ramp from posting at every step.
  const GstClockTime latency = (held + GST_MSECOND - 1) / GST_MSECOND * GST_MSECOND;
  const Ratio speed = playhead_.speed().total();
  history_frames_ = speed.times(frames + frames_in(retimes_ ? replay_time : 0));
  if (latency == latency_ || (latency < latency_ && !may_fall)) return;
  latency_ = latency;
  post(gst_message_new_latency(object()));
}

}  // namespace tsm::gst
