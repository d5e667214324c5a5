// How a RetimingFlow follows new settings and instant rate changes.
#include "glue/log.h"
#include "retiming/retiming_flow.h"

namespace tsm::gst {
namespace {

// How far ahead of the sink's input a run may end: one buffer, with room for rounding.
constexpr Nanoseconds recall_reach = 15 * GST_MSECOND;

}  // namespace

void RetimingFlow::follow_changes(InputTime time) {
  if (cursor_.is_running()) {
    pauses_.publish();
    if (!has_audio_in_hand() && playhead_.speed().total() == Ratio()) return;
    if (!player_.rate_changes.is_empty()) change_rate_while_running();
    time = cursor_.time_of(renderer_->pump.next_to_write()) + renderer_->clock.duration_of(1) / 2;
  }
  NewSettings news;
  for (InputTime agreed; take_news(std::max(time, {}), news, agreed);) {
    Decision decision = decide(news, cursor_.phase());
    if (decision.processor == Change::adjust && !adjust_processor()) {
      news.asked = Change::rebuild;
      decision = decide(news, cursor_.phase());
    }
    apply(decision, agreed);
    // A restart has moved the next input.
    if (cursor_.is_running()) return;
  }
}

// Takes the new properties, and the next timeline if it is due at `time`. Returns whether there was either.
bool RetimingFlow::take_news(InputTime time, NewSettings& news, InputTime& agreed) {
  news = {hooks_.take_settings()};
  if (news.asked != Change::none) pace_.output_rate = retiming_.output_rate();
  ChangeSchedule& schedule = player_.schedule;
  const auto due = schedule.is_empty() ? std::nullopt : schedule.take(playhead_.input().running_time(time));
  if (!due) return news.asked != Change::none;
  news.has_timeline = true;
  news.has_map = due->timeline.map() != pace_.timeline.map();
  news.is_agreed = due->running_time.has_value();
  agreed = playhead_.input().time_at_running_time(due->running_time.value_or(0));
  news.is_late = news.is_agreed && renderer_ && agreed < time - renderer_->clock.duration_of(3) / 2;
  pace_.timeline = due->timeline;
  return true;
}

void RetimingFlow::apply(Decision decision, InputTime agreed) {
  const bool rebuilds = decision.processor == Change::rebuild && renderer_;
  const bool restarts = rebuilds && cursor_.is_running();
  if (rebuilds) renderer_->slot.invalidate();
  if (restarts) pin_to_source();
  switch (decision.takeover) {
    case Takeover::nowhere:
      break;
    case Takeover::segment_start:
      if (pace_.timeline != playhead_.timeline()) send_first_segment();
      break;
    case Takeover::agreed_point:
      cursor_.fix_segment();
      change_pace(agreed);
      break;
    case Takeover::next_input:
      change_pace(cursor_.is_running() ? cursor_.time_of(renderer_->pump.next_to_write())
                                       : cursor_.reached());
      break;
    case Takeover::next_output:
      change_pace(playhead_.source_of(renderer_->output_end()));
      break;
  }
  if (restarts) restart_run(renderer_->output_end(), false);
  if (decision.processor == Change::adjust) report_latency();
}

std::int64_t RetimingFlow::frames_until_change() {
  const auto running_time = player_.schedule.next_running_time();
  if (!running_time) return AudioFlow::frames_until_change();
  const std::int64_t frame = cursor_.frame_at(playhead_.input().time_at_running_time(*running_time));
  return std::max<std::int64_t>(frame - renderer_->pump.next_to_write(), 1);
}

bool RetimingFlow::adjust_processor() {
  const bool has_new_tempo = speed().tempo != playhead_.speed().tempo;
  // What is waiting still lies over its input.
  if (has_new_tempo && playhead_.speed().total() == Ratio()) push_output();
  // A mirrored map has the tempo built in.
  if (playhead_.mirrors_map() || !renderer_->slot.adjust()) return false;
  if (has_new_tempo) renderer_->pump.note_change_of_speed();
  slowest_ = std::min(slowest_, speed().tempo.value());
  return true;
}

void RetimingFlow::change_pace(InputTime from) {
  if (pace_.timeline != playhead_.timeline()) {
    GST_CAT_DEBUG_OBJECT(rate_log(), element_, "tempo %g from %.1f ms into the segment",
                         pace_.timeline.tempo().value(), in_milliseconds(from.ns));
    segment_.note_new_tempo(playhead_.place(from));
  }
  playhead_.change_pace(pace_, from);
}

void RetimingFlow::change_rate_at_rest() {
  const auto change = player_.rate_changes.take();
  if (!change) return;
  cursor_.fix_segment();
  playhead_.change_instant_rate(*change, cursor_.reached());
  const OutputTime at_change = playhead_.time_at_running_time(change->running_time);
  segment_.renew(std::max(std::min(playhead_.place(cursor_.reached()), at_change), {}));
}

// The audio carries on from the last that reaches the sink, and there it jumps to where the video is.
void RetimingFlow::change_rate_while_running() {
  // Changes that come faster than runs can play would be heard ever later. So they wait until the sink has
  // got to this run, and only the newest counts.
  const auto first_cut = runs_.first_cut();
  const auto recall = first_cut ? player_.recall() : nullptr;
  const Nanoseconds earliest = first_cut ? playhead_.running_time(first_cut->output) : 0;
  if (!runs_.may_end() ||
      (recall && earliest > recall->passed_until().value_or(-farthest_time) + recall_reach)) {
    return;
  }
  const OutputTime end = renderer_->output_end();
  const auto change = player_.rate_changes.take(playhead_.running_time(end));
  if (!change) return;

  const bool follows_source = pin_to_source();
  const auto recalled = recall ? recall->start(earliest, playhead_.running_time(end)) : std::nullopt;
  OutputTime time = end;
  if (recalled) {
    const Runs::Cut cut = runs_.cut_near(playhead_.time_at_running_time(*recalled));
    time = std::min(cut.output, end);
    if (follows_source) playhead_.pin(cut.input, time);
  }
  const InputTime source = playhead_.source_of(time);
  playhead_.change_instant_rate(*change, source);
  const OutputTime at_change = playhead_.time_at_running_time(change->running_time);
  // A long jump, or a hole where the input is gone, is made only to stay in sync with video.
  const InputTime oldest = cursor_.time_of(renderer_->pump.oldest());
  const bool is_costly = time - at_change > replay_time || playhead_.source_of(time) < oldest;
  if (is_costly && player_.sinks().play_in_real_time() && !has_other_sinks(src_pad_)) {
    playhead_.pin(std::max(source, oldest), time);
  }
  GST_CAT_INFO_OBJECT(rate_log(), element_,
                      "instant change to speed %g, heard after %.1f ms; took back %.1f ms of queued audio",
                      playhead_.speed().total().value(), in_milliseconds(time - at_change),
                      in_milliseconds(end - time));
  segment_.renew(std::clamp(at_change, {}, std::max(time, {})));
  if (recalled) outlet_.send(Recall::end_event());
  outlet_.number_frames_from(renderer_->clock.frames_in(signed_time(playhead_.timestamp(time))));
  restart_run(time, true);
}

void RetimingFlow::restart_run(OutputTime time, bool may_shift) {
  GST_CAT_DEBUG_OBJECT(stream_log(), element_, "restarting at %.1f ms of output, with %.1f ms of input",
                       in_milliseconds(time.ns), in_milliseconds(playhead_.source_of(time).ns));
  if (!runs_.restart_at(time, may_shift)) {
    GST_CAT_WARNING_OBJECT(stream_log(), element_, "that input is gone, so the audio has a hole");
    outlet_.flag_discontinuity();
  }
  pauses_.begin_run();
  if (runs_.leeway() > 0) segment_.note_drift();
  slowest_ = pace_.timeline.tempo().value();
  report_latency();
}

}  // namespace tsm::gst
