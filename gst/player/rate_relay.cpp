#include "player/rate_relay.h"

#include "glue/log.h"
#include "player/instant_seek.h"
#include "player/rate_delivery.h"

namespace tsm::gst {
namespace {

// A copy of an event is at most a few changes behind.
constexpr std::size_t most_known_changes = 64;

// Every source pad that shares a source with the member.
void add_pads_around(const RateRelay::Member& member, Pads& pads) {
  Pads roots = pads_upstream(member.sink_pad);
  roots.insert(roots.begin(), share(member.src_pad));
  for (auto root = roots.rbegin(); root != roots.rend(); ++root) {
    if (contains(pads, root->get())) continue;
    for (auto& pad : pads_downstream(root->get())) add_once(pads, std::move(pad));
  }
}

}  // namespace

// ---- Members and links

void RateRelay::join(Member& member, GstEvent* sync_time) {
  if (sync_time != nullptr) on_sync_time(sync_time);
  refresh(&member, nullptr);
}

void RateRelay::refresh(Member* joining, Member* leaving) {
  // Freeing a pad may unlink a member, so that must come after the lock.
  const WatchedLinks earlier = links();
  const std::lock_guard members_lock(members_mutex_);
  if (joining != nullptr) members_.push_back(joining);
  std::erase(members_, leaving);
  links_may_have_changed_ = false;
  Pads pads;
  std::vector<Pads> stretched;
  for (const Member* member : members_) {
    add_pads_around(*member, pads);
    stretched.push_back(member->applies_rates ? pads_downstream(member->src_pad) : Pads());
  }
  WatchedLinks all = links();
  std::erase_if(all, [&](const auto& link) {
    GstPad* pad = link->pad.get();
    if (contains(pads, pad) && link->sink_pad == WatchedLink::sink_pad_after(pad)) return false;
    link->detach();
    return true;
  });
  for (const auto& pad : pads) {
    if (std::ranges::find(all, pad, &WatchedLink::pad) != all.end()) continue;
    all.push_back(std::make_shared<WatchedLink>(pad.get()));
    all.back()->attach([weak = weak_from_this()](WatchedLink& link, GstPadProbeInfo* info) {
      const auto relay = weak.lock();
      return relay ? relay->on_probe(link, info) : GST_PAD_PROBE_OK;
    });
  }

  std::unique_lock lock(mutex_);
  links_ = all;
  member_count_ = members_.size();
  std::erase_if(flushed_, [&](const Member* one) { return std::ranges::count(members_, one) == 0; });
  const auto change = flushed_.empty() ? change_ : std::nullopt;
  lock.unlock();
  for (const auto& link : all) {
    if (!link->sink) continue;
    bool held = false;
    bool at_once = false;
    for (std::size_t i = 0; i < members_.size(); ++i) {
      if (!contains(stretched[i], link->pad.get())) continue;
      held = true;
      at_once = at_once || members_[i]->has_sent_segment;
    }
    link->sink->set_held(held, at_once);
    if (change) link->sink->catch_up(*change);
  }
  // Of elements in series only one applies a change, and it stays with that one until the next.
  for (std::size_t i = 0; change && i < members_.size(); ++i) {
    const auto is_in_series = [&](const Pads& other) {
      return !other.empty() &&
             (contains(other, members_[i]->src_pad) || contains(stretched[i], other[0].get()));
    };
    if (std::ranges::count_if(stretched, is_in_series) == 1) members_[i]->catch_up(change->rate);
  }
}

WatchedLinks RateRelay::links() const {
  const std::lock_guard lock(mutex_);
  return links_;
}

std::shared_ptr<WatchedLink> RateRelay::link_at(const GstPad* pad) const {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find_if(links_, [=](const auto& link) { return link->pad.get() == pad; });
  return found != links_.end() ? *found : nullptr;
}

GstPadProbeReturn RateRelay::on_probe(WatchedLink& link, GstPadProbeInfo* info) {
  switch (GST_IS_EVENT(info->data) ? GST_EVENT_TYPE(info->data) : GST_EVENT_GAP) {
    case GST_EVENT_INSTANT_RATE_CHANGE:
      request(GST_PAD_PROBE_INFO_EVENT(info));
      return GST_PAD_PROBE_HANDLED;
    case GST_EVENT_INSTANT_RATE_SYNC_TIME:
      on_sync_time(GST_PAD_PROBE_INFO_EVENT(info));
      break;
    case GST_EVENT_SEEK:
      return link.sink ? on_seek(info) : GST_PAD_PROBE_OK;
    // A new link announces itself upstream, perhaps under a lock that a walk would need.
    case GST_EVENT_RECONFIGURE:
      links_may_have_changed_ = true;
      break;
    // A pad that has been linked sends this before anything else, so new sinks are found in time.
    case GST_EVENT_STREAM_START:
      refresh();
      break;
    case GST_EVENT_GAP:
    case GST_EVENT_EOS:
      before_data(link);
      break;
    default:
      break;
  }
  return GST_PAD_PROBE_OK;
}

// ---- Changes

bool RateRelay::is_known(guint32 seqnum) const {
  const std::lock_guard lock(mutex_);
  return std::ranges::count(known_, seqnum) != 0;
}

double RateRelay::multiplier() const {
  const std::lock_guard lock(mutex_);
  gdouble multiplier = change_ ? change_->rate.multiplier : 1;
  if (waiting_) gst_event_parse_instant_rate_change(waiting_.get(), &multiplier, nullptr);
  return multiplier;
}

// The seek may be on a branch that has no member, so it is judged for all of them here.
GstPadProbeReturn RateRelay::on_seek(GstPadProbeInfo* info) {
  GstEvent* event = GST_PAD_PROBE_INFO_EVENT(info);
  const Seek seek(event);
  std::unique_lock lock(members_mutex_);
  if (!std::ranges::all_of(members_, [&](const Member* member) { return member->can_play_at(seek.rate); })) {
    // A probe cannot make an event fail, so one that no element knows goes on in its place.
    gst_event_unref(event);
    info->data =
        gst_event_new_custom(GST_EVENT_CUSTOM_UPSTREAM, gst_structure_new_empty("GstTsmRefusedSeek"));
    return GST_PAD_PROBE_OK;
  }
  const auto stretcher = std::ranges::find(members_, true, &Member::applies_rates);
  if (!seek.is_instant() || stretcher == members_.end()) return GST_PAD_PROBE_OK;
  const auto sink_pad = share((*stretcher)->sink_pad);
  const auto src_pad = share((*stretcher)->src_pad);
  lock.unlock();
  return take_seek(event, sink_pad.get(), src_pad.get()) ? GST_PAD_PROBE_HANDLED : GST_PAD_PROBE_OK;
}

bool RateRelay::take_seek(GstEvent* seek, GstPad* sink_pad, GstPad* src_pad) {
  // A bin sends a seek through each of its sinks.
  if (is_known(gst_event_get_seqnum(seek))) return true;
  const auto change = change_for(seek, sink_pad, src_pad);
  if (change) request(change.get());
  return change != nullptr;
}

// The pipeline's state lock puts changes, seeks and state changes in one order. The application's seek holds
// it already. A streaming thread must not wait for it, since a flush waits for that thread in turn.
void RateRelay::request(GstEvent* change) {
  const guint32 seqnum = gst_event_get_seqnum(change);
  {
    const std::lock_guard lock(mutex_);
    if (std::ranges::count(known_, seqnum) != 0) return;
    known_.push_front(seqnum);
    known_.resize(std::min(known_.size(), most_known_changes));
    flushed_.clear();
    // The sinks may have taken it by another way before any element saw it.
    if (!change_ || change_->seqnum != seqnum) waiting_ = share(change);
  }
  spread_change(links(), change);
  is_waiting_ = true;
  const auto pipeline = own(static_cast<GstElement*>(g_weak_ref_get(&pipeline_)));
  if (!pipeline) return;
  if (!GST_STATE_TRYLOCK(pipeline.get())) return deliver_later();
  deliver(pipeline.get());
  GST_STATE_UNLOCK(pipeline.get());
}

void RateRelay::on_sync_time(GstEvent* event) {
  const std::lock_guard lock(mutex_);
  change_ = {InstantRate::from(event), gst_event_get_seqnum(event)};
  flushed_.clear();
}

void RateRelay::recover(GstEvent* change) {
  const guint32 seqnum = gst_event_get_seqnum(change);
  std::optional<InstantRate> found;
  for (const auto& link : links()) {
    const auto rate = link->sink ? link->sink->change_in_force() : std::nullopt;
    if (rate && (!found || found->changes_nothing())) found = rate;
  }
  // With no sink to ask, the event is taken for a new change when it comes.
  if (!found || is_known(seqnum)) return;
  {
    const std::lock_guard lock(mutex_);
    known_.push_front(seqnum);
    if (!found->changes_nothing()) change_ = {*found, seqnum};
  }
  refresh();
}

void RateRelay::flush(Member& member) {
  std::unique_lock lock(mutex_);
  flushed_.insert(&member);
  if (flushed_.size() < member_count_) return;
  const bool had_change = change_ || waiting_;
  change_.reset();
  waiting_.reset();
  lock.unlock();
  if (had_change) erase_change(links());
}

void RateRelay::before_data(WatchedLink& link) {
  if (links_may_have_changed_ || (link.sink && !gst_pad_is_linked(link.pad.get()))) refresh();
  if (!is_waiting_ || delivery_is_planned_) return;
  const auto sink = sink_after(link.pad.get());
  if (!sink || !is_playing(sink.get())) return;
  // Audio that went into the sinks meanwhile would play at the old speed.
  for (const auto& each : links()) {
    if (each->is_held()) each->valve.close(harmless_wait);
  }
  deliver_later();
}

void RateRelay::deliver_later() {
  const auto pipeline = own(static_cast<GstElement*>(g_weak_ref_get(&pipeline_)));
  if (!pipeline || delivery_is_planned_.exchange(true)) return;
  call_later(pipeline.get(), [bin = pipeline.get(), weak = weak_from_this()] {
    GST_STATE_LOCK(bin);
    if (const auto relay = weak.lock()) {
      relay->deliver(bin);
      relay->delivery_is_planned_ = false;
    }
    GST_STATE_UNLOCK(bin);
  });
}

void RateRelay::deliver(GstElement* pipeline) {
  refresh();
  const WatchedLinks all = links();
  const bool is_ready = sinks_are_ready(all, pipeline);
  std::unique_lock lock(mutex_);
  const auto change = is_ready ? std::move(waiting_) : nullptr;
  is_waiting_ = waiting_ != nullptr;
  lock.unlock();
  if (change) deliver_change(all, change.get(), pipeline);
  for (const auto& link : all) link->valve.open();
}

}  // namespace tsm::gst
