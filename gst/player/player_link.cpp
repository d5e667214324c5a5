#include "player/player_link.h"

#include "glue/log.h"
#include "player/instant_seek.h"
#include "timeline/translate.h"

namespace tsm::gst {
namespace {

// Marks a change that an element has taken on, so that one further upstream leaves it alone.
constexpr const char* applied_mark = "tsm-applied";

// playbin sends a seek to the video sink alone, so an element there would hear of the first change too late.
bool is_in_playbin(GstElement* element) {
  const GType playsink = g_type_from_name("GstPlaySink");
  for (auto object = own(gst_object_get_parent(GST_OBJECT(element))); object;
       object = own(gst_object_get_parent(object.get()))) {
    if (G_OBJECT_TYPE(object.get()) == playsink) return true;
  }
  return false;
}

Owned<GstEvent> change_upstream_of(GstPad* sink_pad) {
  for (const auto& pad : pads_upstream(sink_pad)) {
    if (auto change = own(gst_pad_get_sticky_event(pad.get(), GST_EVENT_INSTANT_RATE_CHANGE, 0)))
      return change;
  }
  return nullptr;
}

}  // namespace

PlayerLink::PlayerLink(GstPad* its_sink_pad, GstPad* its_src_pad, ChangeSchedule::Role role,
                       const PlayerHooks& hooks)
    : schedule(its_src_pad, role, [&hooks] { return hooks.newest_timeline(); }),
      element_(GST_PAD_PARENT(its_src_pad)),
      hooks_(hooks),
      paused_seek_(its_sink_pad, its_src_pad, schedule, [this] {
        const auto awake = relay();
        return awake ? awake->multiplier() : 1;
      }) {
  sink_pad = its_sink_pad;
  src_pad = its_src_pad;
  applies_rates = role == ChangeSchedule::Role::audio;
  const auto on_unlinked = +[](GstPad* /*pad*/, GstPad* /*peer*/, PlayerLink* self) { self->sleep(); };
  for (GstPad* pad : {sink_pad, src_pad}) g_signal_connect(pad, "unlinked", G_CALLBACK(on_unlinked), this);
}

Timeline PlayerLink::start() {
  const std::lock_guard lock(wake_mutex_);
  is_started_ = true;
  return schedule.join(pipeline_of(element_).get());
}

void PlayerLink::stop() {
  {
    const std::lock_guard lock(wake_mutex_);
    is_started_ = was_woken_ = false;
  }
  sleep();
  schedule.leave();
  paused_seek_.forget_segments();
  rate_changes.clear();
  sinks_ = {};
  live_watch_ = {};
  first_tempo_ = 0;
}

std::shared_ptr<RateRelay> PlayerLink::relay() const {
  const std::lock_guard lock(relay_mutex_);
  return relay_;
}

std::shared_ptr<RateRelay> PlayerLink::wake(GstEvent* sync_time) {
  if (auto awake = relay()) return awake;
  const std::lock_guard lock(wake_mutex_);
  if (relay() || !is_started_ || hooks_.sink_probes() == SinkProbes::never) return relay();
  GST_CAT_INFO_OBJECT(sinks_log(), element_, "watching the sinks that share this element's source");
  auto joined = shared_with<RateRelay>(pipeline_of(element_).get(), "tsm-rate-relay");
  {
    // Joining may wait for an audio sink, and streaming threads that come here meanwhile need not.
    const std::lock_guard relay_lock(relay_mutex_);
    relay_ = joined;
  }
  joined->join(*this, sync_time);
  was_woken_ = true;
  return joined;
}

void PlayerLink::sleep() {
  const std::lock_guard lock(wake_mutex_);
  std::unique_lock relay_lock(relay_mutex_);
  const auto left = std::move(relay_);
  relay_lock.unlock();
  if (left) left->leave(*this);
  has_sent_segment = false;
  is_newly_linked_ = true;
}

void PlayerLink::look_around() {
  gst_pad_check_reconfigure(src_pad);
  sinks_ = Sinks(src_pad);
  if (!gst_pad_is_linked(src_pad)) return;
  const auto change = is_newly_linked_.exchange(false) ? change_upstream_of(sink_pad) : nullptr;
  if (!change && !was_woken_ && hooks_.sink_probes() != SinkProbes::always && !is_in_playbin(element_))
    return;
  if (const auto awake = wake(); awake && change) awake->recover(change.get());
}

void PlayerLink::before_input() {
  if (gst_pad_needs_reconfigure(src_pad) || is_newly_linked_) look_around();
}

void PlayerLink::before_output(Nanoseconds running_time, double tempo) {
  if (first_tempo_ == 0) first_tempo_ = hooks_.newest_timeline().tempo().value();
  live_watch_.check(src_pad, sinks_, running_time, tempo);
}

Owned<GstEvent> PlayerLink::event_for(const GstSegment& segment, const Timeline& timeline) {
  paused_seek_.note_segment(segment, timeline);
  has_sent_segment = true;
  return applies_rates ? with_mark(segment_event(segment), stretched_mark) : segment_event(segment);
}

std::shared_ptr<Recall> PlayerLink::recall() const {
  const auto awake = sinks_.allow_recall() ? relay() : nullptr;
  const auto link = awake ? awake->link_at(sinks_.pads().front().get()) : nullptr;
  return link && link->is_held() ? std::shared_ptr<Recall>(link, &link->recall) : nullptr;
}

Nanoseconds PlayerLink::played_until() const {
  if (!sinks_.play_in_real_time()) return farthest_time;
  const auto watched = recall();
  const auto passed = watched ? watched->passed_until() : std::nullopt;
  return passed ? *passed : running_time_around(element_);
}

Ratio PlayerLink::latency_tempo() const {
  const double first = first_tempo_;
  return first != 0 ? Ratio(first) : hooks_.newest_timeline().tempo();
}

bool PlayerLink::answer_latency(GstClockTime own_latency, GstQuery* query) const {
  return gst::answer_latency(latency_tempo(), own_latency, sink_pad, query);
}

void PlayerLink::announce(bool at_once) {
  if (!schedule.announce(at_once) || at_once) return;
  gst_element_post_message(element_, gst_message_new_duration_changed(GST_OBJECT(element_)));
  paused_seek_.request();
}

void PlayerLink::see(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_INSTANT_RATE_CHANGE) {
    rate_changes.note_request(event);
    wake();
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    look_around();
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
    schedule.flush();
    paused_seek_.forget_segments();
    if (!resets_time(event)) return;
    if (const auto awake = relay()) awake->flush(*this);
    rate_changes.clear();
    live_watch_ = {};
    first_tempo_ = 0;
  }
}

bool PlayerLink::src_event(Owned<GstEvent> event) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_SEEK) return seek(std::move(event));
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_INSTANT_RATE_SYNC_TIME && wake(event.get()) && applies_rates) {
    GST_CAT_DEBUG_OBJECT(rate_log(), element_, "taking %" GST_PTR_FORMAT, event.get());
    rate_changes.put(has_mark(event.get(), applied_mark) ? InstantRate() : InstantRate::from(event.get()));
    event = with_mark(std::move(event), applied_mark);
  }
  return gst_pad_push_event(sink_pad,
                            translate_upstream(hooks_.newest_timeline(), std::move(event)).release());
}

bool PlayerLink::can_play_at(double rate) const {
  // What the settings cannot do at any rate is an error of its own.
  if (std::abs(rate) == 1 || (std::isfinite(rate) && hooks_.can_play_at(rate))) return true;
  GST_CAT_WARNING_OBJECT(rate_log(), element_, "refusing a seek: these settings cannot play at rate %g",
                         rate);
  return false;
}

bool PlayerLink::seek(Owned<GstEvent> event) {
  GST_CAT_DEBUG_OBJECT(rate_log(), element_, "taking %" GST_PTR_FORMAT, event.get());
  const Seek seek(event.get());
  if (!can_play_at(seek.rate)) return false;
  if (seek.is_instant()) {
    const auto awake = wake();
    if (awake && applies_rates && !demuxer_needs_seek(sink_pad, src_pad)) {
      return awake->take_seek(event.get(), sink_pad, src_pad);
    }
  } else if (seek.format == GST_FORMAT_TIME || applies_rates) {
    // Without audio to stretch, frames and bytes are the same on both sides.
    const bool has_target = seek.format == GST_FORMAT_TIME && seek.start_type == GST_SEEK_TYPE_SET;
    schedule.note_seek(has_target && seek.start >= 0 ? seek.start : GST_CLOCK_TIME_NONE);
    const Timeline timeline = schedule.timeline_of_seek(event.get());
    event = translate_upstream(timeline, std::move(event));
  }
  return event && gst_pad_push_event(sink_pad, event.release());
}

}  // namespace tsm::gst
