#include "player/rate_delivery.h"

#include "glue/log.h"

namespace tsm::gst {
namespace {

// A delivery opens the valves when it is done. This only bounds the harm if it never is.
constexpr std::chrono::milliseconds longest_delivery{30000};

void close_valves(const WatchedLinks& links) {
  // Video first: its buffers come less often, and audio must not wait long.
  for (const bool held : {false, true}) {
    for (const auto& link : links) {
      if (!link->sink || link->is_held() != held || (!held && !link->sink->loses_position())) continue;
      link->valve.close(longest_delivery);
      if (!has_flag(link->sink_pad.get(), GST_PAD_FLAG_EOS)) link->valve.wait_until_idle(harmless_wait);
    }
  }
  for (const auto& link : links) link->valve.close(longest_delivery);
}

}  // namespace

void spread_change(const WatchedLinks& links, GstEvent* change) {
  erase_change(links);
  for (const auto& link : links) {
    if (!segment_on(link->pad.get())) continue;
    gst_pad_store_sticky_event(link->pad.get(), change);
    const auto peer = peer_of(link->pad.get());
    if (peer && !link->sink) gst_pad_send_event(peer.get(), gst_event_ref(change));
  }
}

void erase_change(const WatchedLinks& links) {
  const auto erase = [](GstPad* /*pad*/, GstEvent** event, gpointer /*data*/) -> gboolean {
    if (GST_EVENT_TYPE(*event) == GST_EVENT_INSTANT_RATE_CHANGE) gst_clear_event(event);
    return TRUE;
  };
  for (const auto& link : links) {
    for (const auto& pad : {share(link->pad.get()), peer_of(link->pad.get())}) {
      if (pad) gst_pad_sticky_events_foreach(pad.get(), erase, nullptr);
    }
  }
}

bool sinks_are_ready(const WatchedLinks& links, GstElement* pipeline) {
  return is_playing(pipeline) || std::ranges::none_of(links, [](const auto& link) {
           return link->sink && (sink_keeps_time(link->pad.get()) || !segment_on(link->sink_pad.get()));
         });
}

void deliver_change(const WatchedLinks& links, GstEvent* change, GstElement* pipeline) {
  if (is_playing(pipeline)) close_valves(links);
  GST_CAT_DEBUG_OBJECT(rate_log(), pipeline, "giving the sinks %" GST_PTR_FORMAT, change);
  // A thread that has passed its valve, but not reached the sink yet, stays out by this lock.
  std::vector<GstPad*> locked;
  for (const auto& link : links) {
    if (link->is_held() && GST_PAD_STREAM_TRYLOCK(link->sink_pad.get()))
      locked.push_back(link->sink_pad.get());
  }
  for (const auto& link : links) {
    if (link->sink) gst_pad_send_event(link->sink_pad.get(), gst_event_ref(change));
  }
  for (GstPad* pad : locked) GST_PAD_STREAM_UNLOCK(pad);
}

}  // namespace tsm::gst
