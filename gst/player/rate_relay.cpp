#include "player/rate_relay.h"

#include <algorithm>

#include "glue/log.h"
#include "player/survey.h"

namespace tsm::gst {
namespace {

// Half of what an audio sink holds by default, so that waiting this long is not heard.
constexpr std::chrono::milliseconds harmless_wait{100};
// A delivery opens the gates when it is done. This only bounds the harm if it never is.
constexpr std::chrono::milliseconds longest_delivery{30000};

bool is_playing(GstElement* element) {
  GST_OBJECT_LOCK(element);
  const bool playing =
      GST_STATE(element) == GST_STATE_PLAYING && GST_STATE_PENDING(element) == GST_STATE_VOID_PENDING;
  GST_OBJECT_UNLOCK(element);
  return playing;
}

}  // namespace

std::shared_ptr<RateRelay> RateRelay::of(GstElement* element) {
  using Weak = std::weak_ptr<RateRelay>;
  static constexpr const char* key = "tsm-rate-relay";
  static std::mutex mutex;
  const auto pipeline = pipeline_of(element);
  const std::lock_guard lock(mutex);
  const auto* known = static_cast<Weak*>(g_object_get_data(G_OBJECT(pipeline.get()), key));
  if (auto relay = known != nullptr ? known->lock() : nullptr) return relay;
  auto relay = std::make_shared<RateRelay>(pipeline.get());
  g_object_set_data_full(G_OBJECT(pipeline.get()), key, new Weak(relay),
                         [](gpointer weak) { delete static_cast<Weak*>(weak); });
  return relay;
}

RateRelay::RateRelay(GstElement* pipeline) { g_weak_ref_init(&pipeline_, pipeline); }

RateRelay::~RateRelay() {
  for (const auto& gate : gates_) gate->detach();
  g_weak_ref_clear(&pipeline_);
}

Owned<GstElement> RateRelay::pipeline() const {
  return own(static_cast<GstElement*>(g_weak_ref_get(&pipeline_)));
}

std::vector<std::shared_ptr<SinkGate>> RateRelay::gates() const {
  const std::lock_guard lock(mutex_);
  return gates_;
}

void RateRelay::find_sinks() {
  const auto bin = pipeline();
  if (!bin) return;
  const auto pads = sink_pads_in(bin.get());
  const std::lock_guard lock(mutex_);
  std::erase_if(gates_, [&](const auto& gate) {
    const bool is_gone = !gate->is_linked() || pipeline_of(gate->sink()) != bin;
    if (is_gone) gate->detach();
    return is_gone;
  });
  for (const auto& pad : pads) {
    if (std::ranges::find(gates_, pad.get(), &SinkGate::sink_pad) != gates_.end()) continue;
    if (auto gate = SinkGate::attach(pad.get(), weak_from_this())) gates_.push_back(std::move(gate));
  }
}

std::shared_ptr<SinkGate> RateRelay::gate_at(const GstPad* sink_pad) const {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(gates_, sink_pad, &SinkGate::sink_pad);
  return found != gates_.end() ? *found : nullptr;
}

void RateRelay::set_judge(const GstElement* element, std::function<bool(double)> can_play_at) {
  const std::lock_guard lock(judges_mutex_);
  judges_.erase(element);
  if (can_play_at) judges_.emplace(element, std::move(can_play_at));
}

bool RateRelay::allows_seek(double rate) {
  const std::lock_guard lock(judges_mutex_);
  return std::ranges::all_of(judges_, [=](const auto& judge) { return judge.second(rate); });
}

bool RateRelay::has_change(guint32 seqnum) const {
  const std::lock_guard lock(mutex_);
  return change_seqnum_ == seqnum;
}

double RateRelay::multiplier() const {
  const std::lock_guard lock(mutex_);
  return multiplier_;
}

bool RateRelay::is_new(guint32 seqnum) const {
  return !newest_seqnum_ || gst_util_seqnum_compare(seqnum, *newest_seqnum_) > 0;
}

// The pipeline's state lock puts changes, seeks and state changes in one order. The application's seek holds
// it already. A streaming thread must not wait for it, since a flush waits for that thread in turn.
void RateRelay::on_rate_request(GstEvent* event, bool on_sinks_thread) {
  const auto bin = pipeline();
  if (!bin) return;
  const guint32 seqnum = gst_event_get_seqnum(event);
  {
    const std::lock_guard lock(mutex_);
    if (is_new(seqnum)) {
      newest_seqnum_ = change_seqnum_ = seqnum;
      gst_event_parse_instant_rate_change(event, &multiplier_, nullptr);
      waiting_change_ = share(event);
      has_waiting_change_ = true;
    } else if (!waiting_change_ || change_seqnum_ != seqnum) {
      GST_CAT_LOG_OBJECT(rate_log(), bin.get(), "dropping a copy of change %u", seqnum);
      return;
    }
  }
  if (on_sinks_thread) return;  // Its next buffer sees to it.
  if (!GST_STATE_TRYLOCK(bin.get())) return deliver_later();
  deliver(bin.get());
  GST_STATE_UNLOCK(bin.get());
}

// It may have come through a sink that has no gate.
void RateRelay::on_rate_change(guint32 seqnum, double multiplier) {
  {
    const std::lock_guard lock(mutex_);
    if (!is_new(seqnum)) return;
    newest_seqnum_ = change_seqnum_ = seqnum;
    multiplier_ = multiplier;
    waiting_change_.reset();
    has_waiting_change_ = false;
  }
  find_sinks();
}

void RateRelay::on_flush(guint32 seqnum) {
  const std::lock_guard lock(mutex_);
  if (is_new(seqnum)) newest_seqnum_ = seqnum;
  waiting_change_.reset();
  has_waiting_change_ = false;
  multiplier_ = 1;
}

void RateRelay::before_data(SinkGate& gate) {
  if (!has_waiting_change_ || delivery_is_planned_ || !is_playing(gate.sink())) return;
  {
    // Audio that went into the sinks meanwhile would play at the old speed.
    const std::lock_guard lock(mutex_);
    for (const auto& each : gates_) {
      if (waiting_change_ && each->is_held()) each->close(harmless_wait);
    }
  }
  deliver_later();
}

void RateRelay::deliver_later() {
  using Weak = std::weak_ptr<RateRelay>;
  const auto bin = pipeline();
  if (!bin || delivery_is_planned_.exchange(true)) return;
  const auto run = [](GstElement* pipeline, gpointer weak) {
    GST_STATE_LOCK(pipeline);
    if (const auto relay = static_cast<Weak*>(weak)->lock()) {
      relay->deliver(pipeline);
      relay->delivery_is_planned_ = false;
    }
    GST_STATE_UNLOCK(pipeline);
  };
  gst_element_call_async(bin.get(), run, new Weak(weak_from_this()),
                         [](gpointer weak) { delete static_cast<Weak*>(weak); });
}

// With the pipeline's state lock.
void RateRelay::deliver(GstElement* pipeline) {
  find_sinks();
  const auto all = gates();
  const bool playing = is_playing(pipeline);
  // A paused sink cannot be given its segment back, and would report a wrong position until it plays again.
  const bool must_wait =
      !playing && std::ranges::any_of(all, [](const auto& gate) { return keeps_time(gate->sink_pad()); });
  Owned<GstEvent> change;
  if (must_wait) {
    GST_CAT_DEBUG_OBJECT(rate_log(), pipeline, "an instant rate change waits until the pipeline plays");
  } else {
    const std::lock_guard lock(mutex_);
    change = std::move(waiting_change_);
    has_waiting_change_ = false;
  }

  if (change && playing) {
    // Pictures first: they come less often, and audio must not wait long.
    for (const bool held : {false, true}) {
      for (const auto& gate : all) {
        if (gate->is_held() != held || (!held && !gate->loses_position())) continue;
        gate->close(longest_delivery);
        gate->wait_until_idle(harmless_wait);
      }
    }
    for (const auto& gate : all) gate->close(longest_delivery);
  }
  if (change) {
    GST_CAT_DEBUG_OBJECT(rate_log(), pipeline, "giving the sinks %" GST_PTR_FORMAT, change.get());
    // A thread that has passed its gate, but not reached the sink yet, stays out by this lock.
    std::vector<GstPad*> locked;
    for (const auto& gate : all) {
      if (gate->is_held() && GST_PAD_STREAM_TRYLOCK(gate->sink_pad())) locked.push_back(gate->sink_pad());
    }
    for (const auto& gate : all) gst_pad_send_event(gate->sink_pad(), gst_event_ref(change.get()));
    for (GstPad* pad : locked) GST_PAD_STREAM_UNLOCK(pad);
  }
  for (const auto& gate : all) gate->open();
}

}  // namespace tsm::gst
