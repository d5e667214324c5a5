#include "retiming/retiming_flow.h"

namespace tsm::gst {

RetimingFlow::RetimingFlow(GstElement* element, GstPad* src_pad, ProcessorHooks& hooks,
                           const RetimingHooks& retiming, PlayerLink& player)
    : AudioFlow(element, src_pad, hooks, playhead_, true),
      retiming_(retiming),
      player_(player),
      segment_(element, playhead_, outlet_, player),
      runs_(renderer_, playhead_, cursor_, retiming),
      pauses_(src_pad, renderer_, playhead_, cursor_) {}

void RetimingFlow::start(const Timeline& timeline) {
  hooks_.take_settings();
  pace_ = {timeline, retiming_.output_rate()};
  playhead_ = Playhead(pace_);
  pauses_.start();
}

void RetimingFlow::flush(bool resets_time) {
  if (const auto change = player_.rate_changes.take()) playhead_.change_instant_rate(*change, {});
  playhead_.flush(resets_time);
  pauses_.flush();
  AudioFlow::flush(resets_time);
}

void RetimingFlow::end_stream() {
  AudioFlow::end_stream();
  pauses_.end_stream();
}

bool RetimingFlow::move_segment_end(const GstSegment& segment) {
  if (!playhead_.move_end(segment)) return false;
  segment_.move_end(false);
  return true;
}

bool RetimingFlow::begin_segment(const GstSegment& segment, InputTime reached) {
  // A change between two tracks would move the second against what the sink still has of the first. In real
  // time that is heard, so there the change waits for a run that can be faded.
  const auto change = player_.sinks().play_in_real_time() ? std::nullopt : player_.rate_changes.take();
  if (change) playhead_.change_instant_rate(*change, reached);
  player_.forget_segments();
  segment_start_ = {playhead_, reached, segment};
  playhead_.start_segment(segment, reached);

  // A controller's value at the start of the segment decides the segment's own times.
  follow_controllers({});
  NewSettings news;
  for (InputTime agreed; take_news({}, news, agreed);) {
    if (decide(news, Phase::empty_segment).processor == Change::rebuild && renderer_)
      renderer_->slot.invalidate();
  }
  return send_first_segment();
}

bool RetimingFlow::send_first_segment() {
  // A processor holds the map as it runs in one direction.
  if (renderer_ && pace_.timeline.map() != nullptr) renderer_->slot.invalidate();
  playhead_ = segment_start_.playhead;
  playhead_.change_pace(pace_, segment_start_.reached);
  playhead_.start_segment(segment_start_.segment, segment_start_.reached, player_.schedule.seek_target());
  const bool sent = segment_.begin();
  prepare();
  return sent;
}

bool RetimingFlow::send_gap(Owned<GstEvent> event, InputTime begin, InputTime end) {
  change_rate_at_rest();
  cursor_.pass_gap(end);
  player_.schedule.reach(playhead_.input().running_time(cursor_.reached()));
  const OutputTime first = std::max(outlet_.joined(playhead_.place(std::max(begin, {}))), {});
  const OutputTime last = std::max(first, playhead_.place(std::max(end, {})));
  pauses_.publish_point(end, last);
  // playbin holds the audio's EOS back until the video has ended, and sends a gap with no duration instead.
  if (begin == end) pauses_.end_stream();
  segment_.correct(first, last, false);
  return outlet_.send_gap(event.get(), first, last);
}

void RetimingFlow::start_audio(InputTime time) {
  // As in begin_segment(), unless there is no earlier audio.
  if (!player_.sinks().play_in_real_time() || position() < 0) change_rate_at_rest();
  const bool is_first = cursor_.phase() == Phase::empty_segment;
  cursor_.start_audio(time);
  const OutputTime place = outlet_.joined(playhead_.place(time));
  // An insert of the time map must not play twice, nor from before a seek's target.
  const bool jumps = playhead_.timeline().jumps();
  renderer_->start_audio(player_.sinks().play_in_real_time());
  runs_.start(0, place, jumps ? std::min(outlet_.sent_until(), std::max(place, {})) : place);
  pauses_.begin_run();
  slowest_ = pace_.timeline.tempo().value();
  if (is_first && jumps && time.ns != 0) send_delay();
}

// A track that starts a moment late has missed the insert at the start of its segment, and a file would
// lose a delay that has no samples.
void RetimingFlow::send_delay() {
  const SampleClock clock = renderer_->clock;
  const OutputTime end = renderer_->output_end();
  for (std::int64_t left = clock.frames_in(std::min(playhead_.place({}), end).ns);
       left > 0 && outlet_.flows();) {
    const std::int64_t frames = std::min(left, renderer_->pump.buffer_frames());
    const std::size_t size = frames * renderer_->info.bpf;
    auto silence = own(gst_buffer_new_allocate(nullptr, size, nullptr));
    gst_buffer_memset(silence.get(), 0, 0, size);
    const OutputTime begin = end - clock.duration_of(left);
    left -= frames;
    outlet_.number_frames_from(clock.frames_in(signed_time(playhead_.timestamp(begin))));
    outlet_.send_audio(std::move(silence), frames, begin, end - clock.duration_of(left));
  }
}

void RetimingFlow::after_input() {
  player_.schedule.reach(playhead_.input().running_time(cursor_.reached()));
  runs_.keep_from(playhead_.time_at_running_time(player_.played_until()), replay_time);
}

void RetimingFlow::send_span(const Renderer::Span& span) {
  pauses_.publish(span.frames);
  segment_.correct(span.begin, span.end, pin_to_source());
  const double tempo = pace_.timeline.tempo().value();
  player_.before_output(playhead_.running_time(span.begin), tempo != 1 ? tempo : retiming_.pause_tempo());
  if (const auto recall = player_.recall()) recall->wait_for_room(playhead_.running_time(span.end));
  AudioFlow::send_span(span);
  runs_.note_cut();
}

// A splice leaves the audio a little off its place, and a rise in speed may skip past its end. What follows
// joins on to it, unless that would take it away from the video.
void RetimingFlow::after_drain() {
  pin_to_source();
  pauses_.publish();
  pauses_.publish_point(cursor_.reached(), renderer_->output_end());
  if (!outlet_.flows() || runs_.leeway() == 0) return;
  const Nanoseconds offset = std::abs(playhead_.place(cursor_.reached()) - renderer_->output_end());
  if (offset <= 2 * runs_.leeway() || !has_other_sinks(src_pad_)) {
    playhead_.pin(cursor_.reached(), renderer_->output_end());
  }
}

// Where the audio decides the speed, only the processor knows how far it has got. Returns whether it does.
bool RetimingFlow::pin_to_source() {
  const auto source = runs_.measured_source();
  if (source && !playhead_.insert_at(*source, renderer_->clock.duration_of(1))) {
    playhead_.pin(*source, renderer_->output_end());
    segment_.note_drift();
  }
  return source.has_value();
}

// A lower tempo makes the processor hold back more output, but that output is due later by still more. So
// the latency of the first tempo is enough for all, and need not change in a live pipeline.
Nanoseconds RetimingFlow::latency_for(Nanoseconds held_back) const {
  const double share = position() < 0 ? 1 : std::min(slowest_ / player_.latency_tempo().value(), 1.0);
  return playhead_.running_time({multiplied(held_back, share)}) - playhead_.running_time({});
}

}  // namespace tsm::gst
