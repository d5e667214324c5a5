#include <algorithm>
#include <limits>
#include <ranges>
#include <stdexcept>
#include <utility>

#include "elements/base/audio_stream.h"
#include "elements/base/neighbours.h"

namespace tsm::gst {
namespace {

// Containers round timestamps and live sources jitter. Audio sinks and encoders allow the same.
constexpr Nanoseconds jitter_tolerance = 40 * GST_MSECOND;
// Matroska's time unit. Sound that passes the segment's stop by less is the stream's true end.
constexpr Nanoseconds stop_tolerance = GST_MSECOND;
// More than any demuxer sends in one piece in reverse play.
constexpr std::size_t most_gathered_bytes = 256 << 20;

}  // namespace

Nanoseconds AudioStream::duration_of(std::int64_t frames) const {
  return static_cast<Nanoseconds>(gst_util_uint64_scale_int(frames, GST_SECOND, info_.rate));
}

std::int64_t AudioStream::frames_in(Nanoseconds duration) const {
  return static_cast<std::int64_t>(
      gst_util_uint64_scale_int_round(std::max<Nanoseconds>(duration, 0), info_.rate, GST_SECOND));
}

GstClockTime AudioStream::timestamp_of(std::int64_t frame) const {
  return playhead_.timestamp(run_place_ + duration_of(std::max<std::int64_t>(frame - run_stream_frame_, 0)));
}

GstClockTime AudioStream::stream_time_of(std::int64_t frame) const {
  return std::max<Nanoseconds>(segments_.position_at(timestamp_of(frame)), 0);
}

// Output ends on a whole frame, which is a little off its exact place. What follows it joins on.
Nanoseconds AudioStream::joined_to_output(Nanoseconds placed) const {
  constexpr Nanoseconds longest_frame = GST_SECOND / min_sample_rate;
  return last_place_ > 0 && std::abs(placed - last_place_) < longest_frame ? last_place_ : placed;
}

GstFlowReturn AudioStream::chain(Owned<GstBuffer> buffer) {
  if (!pump_) return GST_FLOW_NOT_NEGOTIATED;
  if (gst_buffer_get_size(buffer.get()) == 0) return GST_FLOW_OK;
  if (segments_.original() == nullptr) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    set_segment(own(gst_event_new_segment(&segment)));
  }
  flow_ = GST_FLOW_OK;
  if (playhead_.input_runs_backward()) {
    gather(std::move(buffer));
  } else {
    if (GST_BUFFER_IS_DISCONT(buffer.get())) next_flags_ |= GST_BUFFER_FLAG_DISCONT;
    play(buffer.get());
  }
  return flow_;
}

// In reverse play, decoders send buffers last to first, but demuxers send pieces that each run forward.
void AudioStream::gather(Owned<GstBuffer> buffer) {
  const bool continues_piece = !gathered_.empty() && GST_BUFFER_PTS_IS_VALID(buffer.get()) &&
                               GST_BUFFER_PTS(buffer.get()) > GST_BUFFER_PTS(gathered_.back().get());
  if (!continues_piece || gathered_bytes_ > most_gathered_bytes) play_gathered();
  gathered_bytes_ += gst_buffer_get_size(buffer.get());
  gathered_.push_back(std::move(buffer));
}

void AudioStream::play_gathered() {
  const auto piece = std::exchange(gathered_, {});
  gathered_bytes_ = 0;
  for (const auto& buffer : std::views::reverse(piece)) {
    if (flows()) play(buffer.get());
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
    next_flags_ |= GST_BUFFER_FLAG_DISCONT;
  }
  if (!running_) start_sound(elapsed);
  while (first < last && flows()) {
    pump_->keep_history(history_frames_);
    first += pump_->append(sound, first, last, playhead_.input_runs_backward());
    reached_ = elapsed_at(pump_->received());
    run_processor();
  }
  if (flows()) push_output();
}

void AudioStream::start_sound(Nanoseconds elapsed) {
  follow_controllers(elapsed);
  follow_settings();
  follow_rate_change_at_rest();
  before_segment_.reset();
  pump_->clear(retimes_ && feeds_sound_card(src_pad()) && !feeds_queue(src_pad()));
  sound_start_ = elapsed;
  const Nanoseconds placed = joined_to_output(playhead_.place(elapsed));
  next_offset_ = frames_in(static_cast<Nanoseconds>(playhead_.timestamp(placed)));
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
  while (flows()) {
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

  const bool backward = playhead_.output_runs_backward();
  auto buffer = pump_->take(backward);
  GST_BUFFER_PTS(buffer.get()) = playhead_.timestamp(backward ? end : begin);
  GST_BUFFER_DURATION(buffer.get()) = end - begin;
  if (!backward) {
    GST_BUFFER_OFFSET(buffer.get()) = next_offset_;
    GST_BUFFER_OFFSET_END(buffer.get()) = next_offset_ += frames;
  }
  GST_BUFFER_FLAG_SET(buffer.get(), std::exchange(next_flags_, 0));
  last_place_ = end;
  position_ = segments_.position_at(playhead_.timestamp(end));
  flow_ = gst_pad_push(src_pad(), buffer.release());
}

void AudioStream::drain() {
  play_gathered();
  if (!running_) return;
  run_processor();
  processor_->finish();
  while (flows() && read_processor()) {
    if (pump_->is_full()) push_output();
  }
  if (flows()) push_output();
  pin_to_source();
  running_ = false;
}

}  // namespace tsm::gst
