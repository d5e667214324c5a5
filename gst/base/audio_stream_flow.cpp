#include <algorithm>
#include <limits>
#include <stdexcept>
#include <utility>

#include "base/audio_stream.h"
#include "base/neighbours.h"

namespace tsm::gst {
namespace {

// Containers round timestamps and live sources jitter. Audio sinks and encoders allow the same.
constexpr Nanoseconds jitter_tolerance = 40 * GST_MSECOND;
// Matroska's time unit. Sound that passes the segment's stop by less is the stream's true end.
constexpr Nanoseconds stop_tolerance = GST_MSECOND;

}  // namespace

Nanoseconds AudioStream::duration_of(std::int64_t frames) const {
  return static_cast<Nanoseconds>(gst_util_uint64_scale_int(frames, GST_SECOND, info_.rate));
}

std::int64_t AudioStream::frames_in(Nanoseconds duration) const {
  return static_cast<std::int64_t>(
      gst_util_uint64_scale_int_round(std::max<Nanoseconds>(duration, 0), info_.rate, GST_SECOND));
}

Nanoseconds AudioStream::place_of(std::int64_t stream_frame) const {
  return run_place_ + duration_of(std::max<std::int64_t>(stream_frame - run_stream_frame_, 0));
}

GstClockTime AudioStream::timestamp_of(std::int64_t frame) const {
  return playhead_.timestamp(place_of(frame));
}

GstClockTime AudioStream::stream_time_of(std::int64_t frame) const {
  return std::max<Nanoseconds>(outlet_.position_at(place_of(frame)), 0);
}

GstFlowReturn AudioStream::chain(Owned<GstBuffer> buffer) {
  if (!pump_) return GST_FLOW_NOT_NEGOTIATED;
  if (gst_buffer_get_size(buffer.get()) == 0) return GST_FLOW_OK;
  if (outlet_.original_segment() == nullptr) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    set_segment(own(gst_event_new_segment(&segment)));
  }
  outlet_.expect_flow();
  if (playhead_.input_runs_backward()) {
    if (!reverse_piece_.continues_with(buffer.get())) play_reverse_piece();
    reverse_piece_.add(std::move(buffer));
  } else {
    if (GST_BUFFER_IS_DISCONT(buffer.get())) outlet_.flag_next_buffer(GST_BUFFER_FLAG_DISCONT);
    play(buffer.get());
  }
  return outlet_.flow();
}

void AudioStream::play_reverse_piece() {
  for (const auto& buffer : reverse_piece_.take()) {
    if (outlet_.flows()) play(buffer.get());
  }
}

void AudioStream::play(GstBuffer* buffer) {
  const MappedSound sound(buffer, info_);
  const Nanoseconds duration = duration_of(sound.frames());
  const bool is_stamped = has_timestamps_ && GST_BUFFER_PTS_IS_VALID(buffer);
  const Nanoseconds stamped = is_stamped ? playhead_.elapsed_at(GST_BUFFER_PTS(buffer), duration) : reached_;
  const bool jumps = follows_sound_ && std::abs(stamped - reached_) >= jitter_tolerance;
  Nanoseconds elapsed = follows_sound_ && !jumps ? reached_ : stamped;

  // Sound outside the segment has no place on a new timeline.
  std::int64_t first = 0;
  std::int64_t last = sound.frames();
  if (retimes_) {
    first = frames_in(-elapsed);
    const auto length = playhead_.length();
    if (length && stamped + duration > *length + stop_tolerance) last = frames_in(*length - stamped);
    if (first >= last) {
      if (elapsed < 0 && !follows_sound_) reached_ = elapsed + duration;
      return;
    }
    elapsed = std::max<Nanoseconds>(elapsed, 0);
  }

  if (jumps) {
    drain();
    outlet_.flag_next_buffer(GST_BUFFER_FLAG_DISCONT);
  }
  if (!running_) start_sound(elapsed);
  while (first < last && outlet_.flows()) {
    pump_->keep_history(history_frames_);
    first += pump_->append(sound, first, last, playhead_.input_runs_backward());
    reached_ = elapsed_at(pump_->received());
    run_processor();
  }
  if (outlet_.flows()) push_output();
}

void AudioStream::start_sound(Nanoseconds elapsed) {
  follow_controllers(elapsed);
  follow_settings();
  follow_rate_change_at_rest();
  before_segment_.reset();
  pump_->clear(retimes_ && feeds_sound_card(src_pad()) && !feeds_queue(src_pad()));
  sound_start_ = elapsed;
  const Nanoseconds placed = outlet_.joined(playhead_.place(elapsed));
  outlet_.number_frames_from(frames_in(signed_time(playhead_.timestamp(placed))));
  start_run(0, placed);
  follows_sound_ = true;
}

void AudioStream::start_run(std::int64_t frame, Nanoseconds placed) {
  running_ = false;
  run_stream_frame_ = frames_in(playhead_.playback_map_time(elapsed_at(frame)));
  run_place_ = placed;
  pump_->start_run(frame);
  prepare_processor();
  running_ = true;
}

void AudioStream::run_processor() {
  const std::int64_t grid = frames_in(control_interval);
  while (outlet_.flows()) {
    const bool any_output = read_processor();
    follow_changes_while_running();
    if (pump_->is_full()) push_output();
    if (any_output) continue;
    if (!pump_->has_input()) return;

    std::int64_t most_frames = std::numeric_limits<std::int64_t>::max();
    if (gst_object_has_active_control_bindings(object())) {
      const std::int64_t step_start = pump_->next_to_write() / grid * grid;
      follow_controllers(elapsed_at(step_start));
      follow_changes_while_running();
      most_frames = grid - pump_->next_to_write() % grid;
    }
    if (pump_->has_input() && !pump_->write(*processor_, most_frames)) {
      throw std::logic_error("the processor neither takes input nor gives output");
    }
  }
}

bool AudioStream::read_processor() {
  const bool any = pump_->read(*processor_);
  on_read(*processor_);
  return any;
}

void AudioStream::push_output() {
  const std::int64_t frames = pump_->waiting();
  if (frames == 0) return;
  const Nanoseconds begin = output_end();
  const Nanoseconds end = run_place_ + duration_of(pump_->taken() + frames);
  correct_segment(begin, end);
  outlet_.send_sound(pump_->take(playhead_.output_runs_backward()), frames, begin, end);
}

void AudioStream::drain() {
  play_reverse_piece();
  if (!running_) return;
  run_processor();
  processor_->finish();
  while (outlet_.flows() && read_processor()) {
    if (pump_->is_full()) push_output();
  }
  if (outlet_.flows()) push_output();
  pin_to_source();
  running_ = false;
}

}  // namespace tsm::gst
