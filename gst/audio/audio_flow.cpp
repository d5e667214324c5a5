#include "audio/audio_flow.h"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "glue/log.h"
#include "timeline/translate.h"

namespace tsm::gst {
namespace {

// Controllers are read on a grid, so that the result does not depend on the size of the buffers.
constexpr Nanoseconds control_interval = 10 * GST_MSECOND;
// How far the reported position may stray from the source's time before a new segment corrects it.
constexpr Nanoseconds position_tolerance = 15 * GST_MSECOND;
// Output that an audio sink holds by default, with room for a buffer on its way and one being filled. After
// an instant change to a lower speed, up to that much plays again.
constexpr Nanoseconds replay_time = 500 * GST_MSECOND;

// How far ahead of the sink's input a run may end: one buffer, with room for rounding.
constexpr Nanoseconds recall_reach = 15 * GST_MSECOND;

// A stream that counts bytes or samples gets a timeline that starts at 0.
GstSegment time_segment_of(GstEvent* event) {
  GstSegment segment;
  gst_event_copy_segment(event, &segment);
  if (segment.format != GST_FORMAT_TIME) gst_segment_init(&segment, GST_FORMAT_TIME);
  return segment;
}

bool counts_time(GstEvent* event) {
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event, &segment);
  return segment->format == GST_FORMAT_TIME;
}

}  // namespace

AudioFlow::AudioFlow(const Context& context)
    : context_(context),
      chain_(context.hooks),
      outlet_(context.src_pad, playhead_, [this](const GstSegment& segment) {
        return context_.sinks.are_held() ? segment : playhead_.for_sinks(segment);
      }) {}

void AudioFlow::start(const Timeline& timeline) {
  context_.hooks.take_settings();
  pace_ = {timeline, context_.hooks.output_rate()};
  playhead_ = Playhead(context_.retimes ? std::optional(pace_) : std::nullopt);
  flush(true);
}

void AudioFlow::stop() {
  renderer_.reset();
  flush(true);
  chain_.clear();
  latency_ = 0;
}

void AudioFlow::flush(bool resets_time) {
  if (const auto change = context_.rate_changes.take()) playhead_.change_instant_rate(*change, 0);
  // Tags and the like outlast a flush.
  while (const auto event = renderer_ ? renderer_->take_any_event() : nullptr) {
    if (event_is(GST_EVENT_TYPE_STICKY, event.get()))
      gst_pad_store_sticky_event(context_.src_pad, event.get());
  }
  context_.schedule.flush();
  context_.paused_seek.forget_segments();
  playhead_.flush(resets_time);
  cursor_.flush();
  outlet_.flush();
  upkeep_.start_segment();
  reverse_piece_ = {};
}

void AudioFlow::set_format(const GstAudioInfo& info) {
  if (renderer_ && gst_audio_info_is_equal(&info, &renderer_->info())) return;
  drain();
  renderer_.emplace(info, chain_, playhead_, cursor_);
  cursor_.set_clock(renderer_->clock());
  follow_settings_at_rest(cursor_.reached());
  renderer_->prepare();
  report_latency(true);
}

GstClockTime AudioFlow::timestamp_of(std::int64_t frame) const {
  return playhead_.timestamp(renderer_->place_of(frame));
}

GstClockTime AudioFlow::stream_time_of(std::int64_t frame) const {
  return std::max<Nanoseconds>(outlet_.position_at(renderer_->place_of(frame)), 0);
}

// ---- Segments

bool AudioFlow::set_segment(Owned<GstEvent> event) {
  const GstSegment segment = time_segment_of(event.get());
  // Demuxers repeat a segment to move its end, which must not put a seam into the audio.
  if (cursor_.is(State::sounding) && playhead_.update_segment(segment)) {
    outlet_.set_original_segment(std::move(event));
    return outlet_.move_segment_end(context_.hooks.tempo_is_controlled());
  }
  drain();
  if (context_.retimes) context_.sinks.find();
  if (const auto change = changes_rate_at_rest() ? context_.rate_changes.take() : std::nullopt) {
    playhead_.change_instant_rate(*change, cursor_.reached());
  }
  context_.paused_seek.forget_segments();
  before_segment_ = {playhead_, cursor_.reached()};
  playhead_.start_segment(segment, cursor_.reached());
  cursor_.start_segment(counts_time(event.get()));
  outlet_.set_original_segment(std::move(event));

  // A controller's value at the start of the segment decides the segment's own times.
  follow_controllers(0);
  if (context_.hooks.take_settings() == Change::rebuild) chain_.invalidate();
  pace_.output_rate = context_.hooks.output_rate();
  while (const auto due = context_.schedule.take(playhead_.input_running_time(0)))
    pace_.timeline = due->timeline;
  return begin_segment();
}

bool AudioFlow::begin_segment() {
  const auto& [earlier_playhead, earlier_end] = before_segment_;
  // A processor holds the map as it runs in one direction.
  if (playhead_.timeline().map() != nullptr || pace_.timeline.map() != nullptr) chain_.invalidate();
  playhead_ = earlier_playhead;
  playhead_.change_pace(pace_, earlier_end);
  playhead_.start_segment(time_segment_of(outlet_.original_segment()), earlier_end,
                          context_.schedule.seek_target());
  upkeep_.start_segment();
  const bool sent = outlet_.begin_segment(context_.hooks.tempo_is_controlled());
  context_.paused_seek.note_segment(outlet_.segment(), playhead_.timeline());
  if (renderer_) {
    renderer_->prepare();
    report_latency(true);
  }
  return sent;
}

void AudioFlow::renew_segment(Nanoseconds placed) {
  outlet_.renew_segment(placed, context_.hooks.tempo_is_controlled());
  context_.paused_seek.note_segment(outlet_.segment(), playhead_.timeline());
}

// Sinks work out the position from the segment, and cut the audio at its stop.
void AudioFlow::correct_segment(const Renderer::Span& span) {
  if (!context_.retimes) return;
  const bool follows_source = cursor_.is(State::sounding) && renderer_->measured_source();
  if (follows_source) pin_to_source();
  if (upkeep_.is(SegmentUpkeep::State::accurate)) return;

  const bool is_controlled = context_.hooks.tempo_is_controlled();
  const bool settles = upkeep_.settles_by(span.begin);
  if (settles) {
    if (chain_.is_ready()) report_latency(true);
    if (is_controlled) {
      gst_element_post_message(context_.element,
                               gst_message_new_duration_changed(GST_OBJECT(context_.element)));
    }
  }
  const auto position_strays = [&] {
    return std::abs(signed_time(playhead_.segment_from(span.begin).time) - outlet_.position_at(span.begin)) >
               position_tolerance &&
           outlet_.segment().applied_rate > 0;
  };
  const bool is_due =
      settles || (follows_source && !upkeep_.is(SegmentUpkeep::State::settling) && position_strays());
  // An encoder starts afresh at every segment, and a file's position is its own length so far.
  if (is_due && !is_controlled && !context_.sinks.lie_behind_encoder()) renew_segment(span.begin);
  if (outlet_.segment_ends_before(span.end - GST_MSECOND)) outlet_.move_segment_end(true);
}

bool AudioFlow::pass_gap(Owned<GstEvent> event) {
  drain();
  GstClockTime timestamp = 0;
  GstClockTime duration = 0;
  gst_event_parse_gap(event.get(), &timestamp, &duration);
  const Nanoseconds span = GST_CLOCK_TIME_IS_VALID(duration) ? signed_time(duration) : 0;
  const Nanoseconds elapsed = playhead_.elapsed_at(timestamp, span);
  follow_settings_at_rest(elapsed);
  follow_rate_change_at_rest();
  cursor_.pass_gap(elapsed + span);
  context_.schedule.reach(playhead_.input_running_time(cursor_.reached()));
  if (!context_.retimes) return gst_pad_push_event(context_.src_pad, event.release());

  const Nanoseconds begin =
      std::max<Nanoseconds>(outlet_.joined(playhead_.place(std::max<Nanoseconds>(elapsed, 0))), 0);
  const Nanoseconds end = std::max(begin, playhead_.place(std::max<Nanoseconds>(elapsed + span, 0)));
  correct_segment({0, begin, end});
  return outlet_.send_gap(event.get(), begin, end);
}

// ---- Audio

GstFlowReturn AudioFlow::take_buffer(Owned<GstBuffer> buffer) {
  if (!renderer_) return GST_FLOW_NOT_NEGOTIATED;
  if (gst_buffer_get_size(buffer.get()) == 0) return GST_FLOW_OK;
  if (outlet_.original_segment() == nullptr) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    set_segment(own(gst_event_new_segment(&segment)));
  }
  if (context_.retimes) context_.sinks.follow_links();
  if (playhead_.input_runs_backward()) {
    if (!reverse_piece_.continues_with(buffer.get())) play_reverse_piece();
    reverse_piece_.add(std::move(buffer));
  } else {
    if (GST_BUFFER_IS_DISCONT(buffer.get())) outlet_.flag_next_buffer(GST_BUFFER_FLAG_DISCONT);
    play(buffer.get());
  }
  return outlet_.flow();
}

bool AudioFlow::pass_in_place(Owned<GstEvent> event) {
  if (!cursor_.is(State::sounding)) return gst_pad_push_event(context_.src_pad, event.release());
  renderer_->hold(std::move(event));
  if (outlet_.flows()) push_output();
  return true;
}

void AudioFlow::play_reverse_piece() {
  for (const auto& buffer : reverse_piece_.take()) {
    if (outlet_.flows()) play(buffer.get());
  }
}

void AudioFlow::play(GstBuffer* buffer) {
  const MappedAudio sound(buffer, renderer_->info());
  // Audio outside the segment has no place on a new timeline.
  const auto part = cursor_.locate(GST_BUFFER_PTS(buffer), sound.frames(), playhead_, context_.retimes);
  if (!part) return;
  if (part->jumps) {
    GST_CAT_DEBUG_OBJECT(stream_log(), context_.element, "the timestamps jump by %.1f ms",
                         in_milliseconds(part->elapsed - cursor_.reached()));
    drain();
    outlet_.flag_next_buffer(GST_BUFFER_FLAG_DISCONT);
  }
  if (!cursor_.is(State::sounding)) start_audio(part->elapsed);
  renderer_->note_buffer(buffer, part->first, sound.frames());
  for (std::int64_t frame = part->first; frame < part->last && outlet_.flows();) {
    const auto passed = context_.sinks.passed_until();
    renderer_->keep_from(passed ? playhead_.placed_at_running_time(*passed) : farthest_time,
                         context_.retimes ? replay_time : 0);
    frame += renderer_->append(sound, frame, part->last);
    cursor_.reach_frame(renderer_->pump().received());
    context_.schedule.reach(playhead_.input_running_time(cursor_.reached()));
    run_processor();
  }
  if (outlet_.flows()) push_output();
}

void AudioFlow::start_audio(Nanoseconds elapsed) {
  follow_controllers(elapsed);
  follow_settings_at_rest(elapsed);
  if (changes_rate_at_rest()) follow_rate_change_at_rest();
  const bool is_first = cursor_.is(State::empty_segment);
  cursor_.start_audio(elapsed);
  const Nanoseconds placed = outlet_.joined(playhead_.place(elapsed));
  // An insert of the time map must not play twice, nor from before a seek's target.
  const Nanoseconds earliest = playhead_.timeline().jumps()
                                   ? std::min(outlet_.last_place(), std::max<Nanoseconds>(placed, 0))
                                   : placed;
  try {
    renderer_->start_audio(placed, earliest, context_.sinks.play_in_real_time());
  } catch (...) {
    cursor_.end_audio();
    throw;
  }
  GST_CAT_DEBUG_OBJECT(stream_log(), context_.element, "sound starts %.1f ms into the segment, at speed %g",
                       in_milliseconds(elapsed), playhead_.speed().total().value());
  report_latency(true);
  check_live_source();
  if (is_first) send_delay(elapsed);
  outlet_.number_frames_from(
      renderer_->clock().frames_in(signed_time(playhead_.timestamp(renderer_->output_end()))));
}

// A track that starts a moment late has missed the insert at the start of its segment, and a file would
// lose a delay that has no samples.
void AudioFlow::send_delay(Nanoseconds elapsed) {
  if (!playhead_.timeline().jumps() || elapsed == 0) return;
  const SampleClock clock = renderer_->clock();
  const Nanoseconds end = renderer_->output_end();
  for (std::int64_t left = clock.frames_in(std::min(playhead_.place(0), end)); left > 0 && outlet_.flows();) {
    const std::int64_t frames = std::min(left, renderer_->pump().buffer_frames());
    const std::size_t size = frames * renderer_->info().bpf;
    auto silence = own(gst_buffer_new_allocate(nullptr, size, nullptr));
    gst_buffer_memset(silence.get(), 0, 0, size);
    const Nanoseconds begin = end - clock.duration_of(left);
    left -= frames;
    outlet_.number_frames_from(clock.frames_in(signed_time(playhead_.timestamp(begin))));
    outlet_.send_audio(std::move(silence), frames, begin, end - clock.duration_of(left));
  }
}

void AudioFlow::run_processor() {
  while (outlet_.flows()) {
    const bool any_output = renderer_->read();
    follow_changes_while_running();
    if (renderer_->has_full_buffer()) push_output();
    if (any_output) continue;
    if (!renderer_->pump().has_input()) return;
    const std::int64_t most_frames = frames_until_next_change();
    if (renderer_->pump().has_input() && !renderer_->write(most_frames) && !renderer_->read()) {
      throw std::logic_error("the processor neither takes input nor gives output");
    }
  }
}

// Follows the controllers on its way.
std::int64_t AudioFlow::frames_until_next_change() {
  std::int64_t frames = std::numeric_limits<std::int64_t>::max();
  const Pump& pump = renderer_->pump();
  if (gst_object_has_active_control_bindings(GST_OBJECT(context_.element))) {
    const std::int64_t grid = renderer_->clock().frames_in(control_interval);
    follow_controllers(cursor_.elapsed_at(pump.next_to_write() / grid * grid));
    follow_changes_while_running();
    frames = grid - pump.next_to_write() % grid;
  }
  if (const auto running_time = context_.schedule.next_running_time()) {
    const std::int64_t frame = cursor_.frame_at(playhead_.elapsed_at_input_running_time(*running_time));
    frames = std::clamp<std::int64_t>(frame - pump.next_to_write(), 1, frames);
  }
  return frames;
}

void AudioFlow::push_output() {
  while (outlet_.flows()) {
    while (auto event = renderer_->take_due_event()) gst_pad_push_event(context_.src_pad, event.release());
    const auto span = renderer_->next_span();
    if (!span) return;
    correct_segment(*span);
    context_.sinks.wait_for_room(playhead_.running_time(span->end));
    outlet_.send_audio(renderer_->take(*span), span->frames, span->begin, span->end);
  }
}

void AudioFlow::drain() {
  play_reverse_piece();
  if (!cursor_.is(State::sounding)) return;
  run_processor();
  chain_.finish();
  while (outlet_.flows() && renderer_->read_rest()) {
    if (renderer_->has_full_buffer()) push_output();
  }
  push_output();
  pin_to_source();
  if (outlet_.flows()) join_on_to_output();
  cursor_.end_audio();
  while (auto event = renderer_->take_any_event()) {
    if (outlet_.flows()) {
      gst_pad_push_event(context_.src_pad, event.release());
    } else if (event_is(GST_EVENT_TYPE_STICKY, event.get())) {
      gst_pad_store_sticky_event(context_.src_pad, event.get());
    }
  }
  GST_CAT_DEBUG_OBJECT(stream_log(), context_.element, "drained, up to %.1f ms into the segment",
                       in_milliseconds(cursor_.reached()));
}

// A splice leaves the audio a little off its place, and a rise in speed may skip past its end. What follows
// joins on to it, unless that would take it away from a picture.
void AudioFlow::join_on_to_output() {
  if (renderer_->leeway() == 0) return;
  const Nanoseconds offset = std::abs(playhead_.place(cursor_.reached()) - renderer_->output_end());
  if (offset <= 2 * renderer_->leeway() || !context_.sinks.play_beside_others()) {
    playhead_.pin(cursor_.reached(), renderer_->output_end());
  }
}

void AudioFlow::end_stream() {
  drain();
  chain_.end_stream();
}

// ---- Changes

// The value in the middle of an interval gives a ramp its true length.
void AudioFlow::follow_controllers(Nanoseconds elapsed) {
  GstObject* object = GST_OBJECT(context_.element);
  if (!gst_object_has_active_control_bindings(object)) return;
  gst_object_sync_values(object,
                         std::max<Nanoseconds>(playhead_.stream_time(elapsed + control_interval / 2), 0));
}

void AudioFlow::follow_settings_at_rest(Nanoseconds elapsed) {
  if (context_.hooks.take_settings() == Change::rebuild) chain_.invalidate();
  if (!context_.retimes) return;
  pace_.output_rate = context_.hooks.output_rate();
  while (const auto due =
             context_.schedule.take(playhead_.input_running_time(std::max<Nanoseconds>(elapsed, 0)))) {
    if (due->timeline.map() != pace_.timeline.map()) chain_.invalidate();
    pace_.timeline = due->timeline;
    if (due->running_time) {
      cursor_.fix_segment();
      change_pace(playhead_.elapsed_at_input_running_time(*due->running_time));
    } else if (cursor_.is(State::empty_segment)) {
      if (pace_.timeline != playhead_.timeline()) begin_segment();
    } else {
      change_pace(cursor_.reached());
    }
  }
}

// A change between two tracks would move the second against what the sink still has of the first. In real
// time that is heard, so the change waits for a run that can be faded.
bool AudioFlow::changes_rate_at_rest() const { return !context_.sinks.play_in_real_time(); }

void AudioFlow::follow_rate_change_at_rest() {
  const auto change = context_.rate_changes.take();
  if (!change || *change == playhead_.instant_rate()) return;
  cursor_.fix_segment();
  playhead_.change_instant_rate(*change, cursor_.reached());
  const Nanoseconds at_change = playhead_.placed_at_running_time(change->running_time);
  renew_segment(std::max<Nanoseconds>(std::min(playhead_.place(cursor_.reached()), at_change), 0));
}

void AudioFlow::follow_changes_while_running() {
  const Pump& pump = renderer_->pump();
  // A restart fades from the audio that would have followed, and at speed 1 the processor may hold none.
  if (!pump.has_input() && pump.waiting() == 0 && playhead_.speed().total() == Ratio()) return;
  if (!context_.rate_changes.is_empty() && may_end_run()) {
    const auto change = context_.rate_changes.take(playhead_.running_time(renderer_->output_end()));
    if (change && *change != playhead_.instant_rate()) change_rate_while_running(*change);
  }

  Change change = context_.hooks.take_settings();
  const Nanoseconds frame = renderer_->clock().duration_of(1);
  const Nanoseconds next = cursor_.elapsed_at(pump.next_to_write());
  std::optional<Nanoseconds> agreed;
  if (const auto due = context_.schedule.is_empty()
                           ? std::nullopt
                           : context_.schedule.take(playhead_.input_running_time(next + frame / 2))) {
    if (due->running_time) agreed = playhead_.elapsed_at_input_running_time(*due->running_time);
    const bool is_late = agreed && *agreed < next - frame;
    const bool has_new_map = due->timeline.map() != pace_.timeline.map();
    change = std::max(change, is_late || has_new_map ? Change::rebuild : Change::adjust);
    pace_.timeline = due->timeline;
  }
  if (change == Change::none) return;
  pace_.output_rate = context_.hooks.output_rate();
  if (change == Change::adjust && adjust_while_running()) return;

  GST_CAT_DEBUG_OBJECT(stream_log(), context_.element, "the settings need a new processor");
  chain_.invalidate();
  pin_to_source();
  change_pace(agreed.value_or(playhead_.source_of(renderer_->output_end())));
  restart_run(renderer_->output_end(), false);
}

// Changes that come faster than runs can play would push the moment that they are heard ever further off.
// So they wait, and only the newest counts.
bool AudioFlow::may_end_run() const {
  if (!renderer_->may_end_run()) return false;
  const auto cut = renderer_->first_cut();
  return !cut || !context_.sinks.can_recall() ||
         playhead_.running_time(cut->placed) <= context_.sinks.passed_until().value_or(0) + recall_reach;
}

// The audio carries on from the last that reaches the sink, and there it jumps to where the video is.
void AudioFlow::change_rate_while_running(const InstantRate& change) {
  pin_to_source();
  const Nanoseconds end = renderer_->output_end();
  const auto first_cut = renderer_->first_cut();
  const auto recalled = first_cut ? context_.sinks.recall(playhead_.running_time(first_cut->placed),
                                                          playhead_.running_time(end))
                                  : std::nullopt;
  Nanoseconds placed = end;
  if (recalled) {
    const Renderer::Cut cut = renderer_->cut_near(playhead_.placed_at_running_time(*recalled));
    placed = std::min(cut.placed, end);
    if (renderer_->measured_source()) playhead_.pin(cut.elapsed, placed);
  }
  const Nanoseconds source = playhead_.source_of(placed);
  playhead_.change_instant_rate(change, source);
  const Nanoseconds at_change = playhead_.placed_at_running_time(change.running_time);
  // Only a picture is worth a long jump, or a hole where there is nothing to go back to.
  const Nanoseconds oldest = cursor_.elapsed_at(renderer_->pump().oldest());
  const bool is_costly = placed - at_change > replay_time || playhead_.source_of(placed) < oldest;
  if (is_costly && context_.sinks.play_in_real_time() && !context_.sinks.play_beside_others()) {
    playhead_.pin(std::max(source, oldest), placed);
  }
  GST_CAT_INFO_OBJECT(rate_log(), context_.element,
                      "instant change to speed %g, heard after %.1f ms; took back %.1f ms of queued sound",
                      playhead_.speed().total().value(), in_milliseconds(placed - at_change),
                      in_milliseconds(end - placed));
  renew_segment(std::clamp<Nanoseconds>(at_change, 0, std::max<Nanoseconds>(placed, 0)));
  if (recalled) context_.sinks.end_recall();
  outlet_.number_frames_from(renderer_->clock().frames_in(signed_time(playhead_.timestamp(placed))));
  restart_run(placed, true);
}

void AudioFlow::change_pace(Nanoseconds elapsed) {
  if (!context_.retimes) return;
  if (pace_.timeline != playhead_.timeline()) {
    GST_CAT_DEBUG_OBJECT(rate_log(), context_.element, "tempo %g from %.1f ms into the segment",
                         pace_.timeline.tempo().value(), in_milliseconds(elapsed));
    if (!cursor_.is(State::no_segment)) upkeep_.note_new_tempo(playhead_.place(elapsed));
    check_live_source();
  }
  playhead_.change_pace(pace_, elapsed);
}

bool AudioFlow::adjust_while_running() {
  const Speed before = playhead_.speed();
  const Speed speed{pace_.timeline.tempo(), before.rate};
  // What is waiting still lies over its input.
  if (speed.tempo != before.tempo && before.total() == Ratio()) push_output();
  if (!renderer_->adjust(speed)) return false;
  change_pace(cursor_.elapsed_at(renderer_->pump().next_to_write()));
  report_latency(false);
  return true;
}

void AudioFlow::restart_run(Nanoseconds placed, bool may_shift) {
  GST_CAT_DEBUG_OBJECT(stream_log(), context_.element,
                       "restarting at %.1f ms of output, with %.1f ms of input", in_milliseconds(placed),
                       in_milliseconds(playhead_.source_of(placed)));
  try {
    if (!renderer_->restart_at(placed, may_shift)) {
      GST_CAT_WARNING_OBJECT(stream_log(), context_.element, "that input is gone, so the sound has a hole");
      outlet_.flag_next_buffer(GST_BUFFER_FLAG_DISCONT);
    }
  } catch (...) {
    cursor_.end_audio();
    throw;
  }
  if (renderer_->leeway() > 0) upkeep_.note_drift();
  report_latency(true);
}

// Where the audio decides the speed, only the processor knows how far it has got.
void AudioFlow::pin_to_source() {
  const auto source = renderer_->measured_source();
  if (!source || playhead_.insert_at(*source, renderer_->clock().duration_of(1))) return;
  playhead_.pin(*source, renderer_->output_end());
  upkeep_.note_drift();
}

// A controller may well bring the mean tempo back to 1.
void AudioFlow::check_live_source() {
  if (!context_.retimes || context_.hooks.tempo_is_controlled()) return;
  const double tempo = pace_.timeline.tempo().value();
  context_.sinks.check_live_source(tempo != 1 ? tempo : context_.hooks.pause_tempo());
}

void AudioFlow::report_latency(bool may_fall) {
  const Nanoseconds held_back = renderer_->clock().duration_of(static_cast<std::int64_t>(chain_.latency()));
  const Nanoseconds exact = playhead_.running_time(held_back) - playhead_.running_time(0);
  // Whole milliseconds keep a ramp from posting at every step.
  const GstClockTime latency = (exact + GST_MSECOND - 1) / GST_MSECOND * GST_MSECOND;
  if (latency == latency_ || (latency < latency_ && !may_fall)) return;
  GST_CAT_INFO_OBJECT(latency_log(), context_.element, "latency goes from %.0f to %.0f ms",
                      in_milliseconds(latency_.load()), in_milliseconds(latency));
  latency_ = latency;
  gst_element_post_message(context_.element, gst_message_new_latency(GST_OBJECT(context_.element)));
}

}  // namespace tsm::gst
