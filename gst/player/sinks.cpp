#include "player/sinks.h"

#include <algorithm>

#include "glue/log.h"
#include "player/survey.h"

namespace tsm::gst {

void Sinks::find() {
  gst_pad_check_reconfigure(src_pad_);
  const Downstream downstream = survey_downstream(src_pad_);
  const auto relay = RateRelay::of(element_);
  relay->find_sinks();
  relay->set_judge(element_, can_play_at_);

  std::vector<std::shared_ptr<SinkGate>> held;
  for (const auto& pad : downstream.sink_pads) {
    auto gate = can_play_at_ ? relay->gate_at(pad.get()) : nullptr;
    if (!gate) continue;
    gate->hold();
    held.push_back(std::move(gate));
  }
  release_gates();
  held_ = std::move(held);
  encodes_ = downstream.encodes;
  keep_time_ =
      std::ranges::any_of(downstream.sink_pads, [](const auto& pad) { return keeps_time(pad.get()); });
  can_recall_ = downstream.is_one_line && held_.size() == 1 && play_in_real_time();
  GST_CAT_DEBUG_OBJECT(sinks_log(), element_,
                       "feeds %zu sinks, known by their base class; by the clock: %d; through an encoder, "
                       "guessed from pad templates: %d; can take queued sound back: %d",
                       downstream.sink_pads.size(), keep_time_, encodes_, can_recall_);

  const std::lock_guard lock(relay_mutex_);
  if (relay_ && relay_ != relay) relay_->set_judge(element_, {});
  relay_ = relay;
}

void Sinks::follow_links() {
  if (gst_pad_needs_reconfigure(src_pad_)) find();
}

void Sinks::release_gates() {
  for (const auto& gate : held_) gate->release();
  held_.clear();
}

void Sinks::forget() {
  release_gates();
  keep_time_ = encodes_ = can_recall_ = live_source_is_checked_ = false;
  const std::lock_guard lock(relay_mutex_);
  if (relay_) relay_->set_judge(element_, {});
  relay_.reset();
}

void Sinks::watch_new_sinks() {
  const std::lock_guard lock(relay_mutex_);
  if (relay_) relay_->find_sinks();
}

bool Sinks::play_beside_others() const { return has_other_sinks(pipeline_of(element_).get(), src_pad_); }

std::optional<Nanoseconds> Sinks::passed_until() const {
  if (held_.empty() || !play_in_real_time()) return std::nullopt;
  Nanoseconds earliest = farthest_time;
  for (const auto& gate : held_) earliest = std::min(earliest, gate->passed_until().value_or(0));
  return earliest;
}

std::optional<Nanoseconds> Sinks::recall(Nanoseconds earliest, Nanoseconds sent_until) {
  return can_recall_ ? held_.front()->recall(earliest, sent_until) : std::nullopt;
}

void Sinks::wait_for_room(Nanoseconds running_time) {
  if (can_recall_) held_.front()->wait_for_room(running_time);
}

void Sinks::end_recall() { gst_pad_push_event(src_pad_, SinkGate::recall_end().release()); }

void Sinks::check_live_source(double tempo) {
  if (tempo == 1) live_source_is_checked_ = false;
  if (tempo == 1 || !keep_time_ || std::exchange(live_source_is_checked_, true)) return;
  if (!has_live_source(sink_pad_)) return;
  GST_ELEMENT_WARNING(
      element_, CORE, CLOCK,
      ("A live source cannot follow a tempo of %g: %s", tempo,
       tempo > 1 ? "the sink will run dry" : "the delay will grow until the source drops data"),
      ("Use a tempo of 1, or record to a sink with sync=false"));
}

}  // namespace tsm::gst
