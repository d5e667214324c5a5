#include "glue/graph.h"

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

namespace tsm::gst {
namespace {

// GStreamer passes a callback's data between threads under GLib's locks, which ThreadSanitizer cannot see.
// These two tell it of that hand-over.
void* handed_over(void* data) {
#ifdef __SANITIZE_THREAD__
  __tsan_release(data);
#endif
  return data;
}

template <class Data>
Data* received(void* data) {
#ifdef __SANITIZE_THREAD__
  __tsan_acquire(data);
#endif
  return static_cast<Data*>(data);
}

template <class Item>
std::vector<Owned<Item>> items_of(GstIterator* iterator) {
  std::vector<Owned<Item>> items;
  if (iterator == nullptr) return items;
  const auto add = [](const GValue* item, gpointer list) {
    static_cast<decltype(items)*>(list)->push_back(own(static_cast<Item*>(g_value_dup_object(item))));
  };
  while (gst_iterator_foreach(iterator, add, &items) == GST_ITERATOR_RESYNC) {
    items.clear();
    gst_iterator_resync(iterator);
  }
  gst_iterator_free(iterator);
  return items;
}

}  // namespace

bool contains(const Pads& pads, const GstPad* pad) {
  return std::ranges::any_of(pads, [=](const auto& known) { return known.get() == pad; });
}

void add_once(Pads& pads, Owned<GstPad> pad) {
  if (pad && !contains(pads, pad.get())) pads.push_back(std::move(pad));
}

Pads internal_links(GstPad* pad) {
  return items_of<GstPad>(pad != nullptr ? gst_pad_iterate_internal_links(pad) : nullptr);
}

Pads pads_downstream(GstPad* src_pad) {
  Pads pads;
  pads.push_back(share(src_pad));
  for (std::size_t i = 0; i < pads.size(); ++i) {
    for (auto& next : internal_links(peer_of(pads[i].get()).get())) add_once(pads, std::move(next));
  }
  return pads;
}

Pads pads_upstream(GstPad* sink_pad) {
  Pads pads;
  add_once(pads, peer_of(sink_pad));
  for (std::size_t i = 0; i < pads.size(); ++i) {
    for (const auto& input : internal_links(pads[i].get())) add_once(pads, peer_of(input.get()));
  }
  return pads;
}

Pads pads_before_sinks(GstElement* pipeline) {
  Pads pads;
  if (!GST_IS_BIN(pipeline)) return pads;
  for (const auto& element : items_of<GstElement>(gst_bin_iterate_recurse(GST_BIN(pipeline)))) {
    if (GST_IS_BASE_SINK(element.get())) add_once(pads, peer_of(GST_BASE_SINK_PAD(element.get())));
  }
  return pads;
}

bool has_other_sinks(GstPad* src_pad) {
  const auto element = own(gst_pad_get_parent_element(src_pad));
  const Pads fed = pads_downstream(src_pad);
  return element && std::ranges::any_of(pads_before_sinks(pipeline_of(element.get()).get()),
                                        [&](const auto& pad) { return !contains(fed, pad.get()); });
}

Owned<GstElement> sink_after(GstPad* src_pad) {
  const auto peer = peer_of(src_pad);
  auto element = own(peer ? gst_pad_get_parent_element(peer.get()) : nullptr);
  return element && GST_IS_BASE_SINK(element.get()) ? std::move(element) : nullptr;
}

bool sink_keeps_time(GstPad* src_pad) {
  const auto sink = sink_after(src_pad);
  return sink && gst_base_sink_get_sync(GST_BASE_SINK(sink.get()));
}

Owned<GstElement> pipeline_of(GstElement* element) {
  auto outermost = share(element);
  while (GstObject* parent = gst_object_get_parent(GST_OBJECT_CAST(outermost.get()))) {
    outermost.reset(GST_ELEMENT_CAST(parent));
  }
  return outermost;
}

bool is_playing(GstElement* element) {
  const ObjectLock lock(element);
  return GST_STATE(element) == GST_STATE_PLAYING && GST_STATE_PENDING(element) == GST_STATE_VOID_PENDING;
}

gulong add_probe(GstPad* pad, int types, std::function<GstPadProbeReturn(GstPadProbeInfo*)> function) {
  using Function = decltype(function);
  return gst_pad_add_probe(
      pad, static_cast<GstPadProbeType>(types),
      [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
        const GstPadProbeReturn result = (*received<Function>(data))(info);
        handed_over(data);
        if (result == GST_PAD_PROBE_HANDLED) gst_mini_object_unref(GST_MINI_OBJECT_CAST(info->data));
        return result;
      },
      handed_over(new Function(std::move(function))), [](gpointer data) { delete received<Function>(data); });
}

void call_later(GstElement* element, std::function<void()> function) {
  using Function = decltype(function);
  const auto run = [](auto* /*object*/, gpointer data) {
    (*std::unique_ptr<Function>(received<Function>(data)))();
  };
#if GST_CHECK_VERSION(1, 28, 0)
  gst_object_call_async(GST_OBJECT_CAST(element), run, handed_over(new Function(std::move(function))));
#else
  gst_element_call_async(element, run, handed_over(new Function(std::move(function))), nullptr);
#endif
}

bool feeds_encoder(GstPad* src_pad) {
  const auto raw = own(gst_caps_from_string("audio/x-raw; video/x-raw"));
  return std::ranges::any_of(pads_downstream(src_pad), [&](const auto& pad) {
    return !gst_caps_can_intersect(own(gst_pad_get_pad_template_caps(pad.get())).get(), raw.get());
  });
}

}  // namespace tsm::gst
