#pragma once

#include <functional>

#include "glue/graph.h"
#include "player/recall.h"
#include "player/sink_segment.h"
#include "player/valve.h"

namespace tsm::gst {

/// A probe on one source pad among those that share a source with an element. On the pad before a sink, it
/// also runs the valve and the recall.
class WatchedLink : public std::enable_shared_from_this<WatchedLink> {
 public:
  /// The listener sees every buffer and event first. Unless it returns GST_PAD_PROBE_OK, that is the end.
  using Listener = std::function<GstPadProbeReturn(WatchedLink&, GstPadProbeInfo*)>;

  explicit WatchedLink(GstPad* src_pad) : pad(share(src_pad)), sink_pad(sink_pad_after(src_pad)) {
    if (sink_pad) sink = SinkSegment::watch(sink_pad.get());
  }

  static Owned<GstPad> sink_pad_after(GstPad* src_pad) {
    const auto element = sink_after(src_pad);
    return element ? share(GST_BASE_SINK_PAD(element.get())) : nullptr;
  }

  void attach(const Listener& listener) {
    constexpr int types =
        GST_PAD_PROBE_TYPE_DATA_BOTH | GST_PAD_PROBE_TYPE_EVENT_FLUSH | GST_PAD_PROBE_TYPE_PUSH;
    probe_ = add_probe(pad.get(), types, [self = shared_from_this(), listener](GstPadProbeInfo* info) {
      const GstPadProbeReturn result = listener(*self, info);
      return result == GST_PAD_PROBE_OK && self->sink ? self->before_sink(info) : result;
    });
  }

  void detach() {
    valve.open();
    gst_pad_remove_probe(pad.get(), probe_);
    if (sink) sink->release();
  }

  [[nodiscard]] bool is_held() const { return sink && sink->is_held(); }

  const Owned<GstPad> pad;
  /// Both are null unless the pad leads straight into a sink.
  const Owned<GstPad> sink_pad;
  std::shared_ptr<SinkSegment> sink;
  Valve valve;
  Recall recall;

 private:
  GstPadProbeReturn before_sink(GstPadProbeInfo* info) {
    if (GST_IS_BUFFER(info->data)) {
      GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
      const bool held = is_held();
      if (held && !recall.filter(pad.get(), buffer)) return GST_PAD_PROBE_DROP;
      info->data = buffer;
      valve.pass(pad.get(), signed_time(GST_BUFFER_DURATION(buffer)), held);
    } else if (GST_IS_EVENT(info->data)) {
      GstEvent* event = GST_PAD_PROBE_INFO_EVENT(info);
      if (!recall.filter(event)) return GST_PAD_PROBE_HANDLED;
      const GstEventType type = GST_EVENT_TYPE(event);
      if (type == GST_EVENT_SEGMENT || type == GST_EVENT_GAP || type == GST_EVENT_EOS) {
        valve.pass(pad.get(), 0, is_held());
      }
    }
    return GST_PAD_PROBE_OK;
  }

  gulong probe_ = 0;
};

using WatchedLinks = std::vector<std::shared_ptr<WatchedLink>>;

}  // namespace tsm::gst
