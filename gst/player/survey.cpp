#include "player/survey.h"

#include <gst/base/gstbasesink.h>

#include <algorithm>
#include <string_view>

namespace tsm::gst {
namespace {

// A pipeline with a feedback loop has no end to walk to.
constexpr int most_pads_to_visit = 1000;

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

std::vector<Owned<GstElement>> elements_in(GstElement* pipeline) {
  return items_of<GstElement>(GST_IS_BIN(pipeline) ? gst_bin_iterate_recurse(GST_BIN(pipeline)) : nullptr);
}

bool may_carry_raw_audio(GstPad* pad) {
  const auto raw = own(gst_caps_new_empty_simple("audio/x-raw"));
  return gst_caps_can_intersect(own(gst_pad_get_pad_template_caps(pad)).get(), raw.get());
}

bool is_requested(GstPad* pad) {
  const GstPadTemplate* pad_template = GST_PAD_PAD_TEMPLATE(pad);
  return pad_template != nullptr && pad_template->presence == GST_PAD_REQUEST;
}

// A mixer keeps a timeline of its own even while it has only one input.
bool merges(GstPad* input, GstPad* output) {
  return items_of<GstPad>(gst_pad_iterate_internal_links(output)).size() != 1 ||
         (is_requested(input) && GST_PAD_PAD_TEMPLATE(output) != nullptr &&
          GST_PAD_PAD_TEMPLATE(output)->presence == GST_PAD_ALWAYS);
}

bool contains(const std::vector<Owned<GstPad>>& pads, const GstPad* pad) {
  return std::ranges::any_of(pads, [=](const auto& known) { return known.get() == pad; });
}

}  // namespace

Downstream survey_downstream(GstPad* src_pad) {
  Downstream found;
  std::vector<Owned<GstPad>> to_visit;
  to_visit.push_back(share(src_pad));
  for (int visited = 0; !to_visit.empty() && visited < most_pads_to_visit; ++visited) {
    const auto pad = std::move(to_visit.back());
    to_visit.pop_back();
    found.encodes = found.encodes || !may_carry_raw_audio(pad.get());
    auto peer = own(gst_pad_get_peer(pad.get()));
    if (!peer) continue;
    if (gst_pad_get_offset(pad.get()) != 0 || gst_pad_get_offset(peer.get()) != 0) found.is_one_line = false;
    const auto parent = own(gst_object_get_parent(GST_OBJECT_CAST(peer.get())));
    if (parent && GST_IS_BASE_SINK(parent.get())) {
      if (!contains(found.sink_pads, peer.get())) found.sink_pads.push_back(std::move(peer));
      continue;
    }
    auto onward = items_of<GstPad>(gst_pad_iterate_internal_links(peer.get()));
    if (onward.size() != 1 || merges(peer.get(), onward[0].get())) {
      found.is_one_line = false;
    }
    std::ranges::move(onward, std::back_inserter(to_visit));
  }
  return found;
}

Owned<GstElement> pipeline_of(GstElement* element) {
  auto outermost = share(element);
  while (GstObject* parent = gst_object_get_parent(GST_OBJECT_CAST(outermost.get()))) {
    outermost.reset(GST_ELEMENT_CAST(parent));
  }
  return outermost;
}

std::vector<Owned<GstPad>> sink_pads_in(GstElement* pipeline) {
  std::vector<Owned<GstPad>> pads;
  for (const auto& element : elements_in(pipeline)) {
    if (!GST_IS_BASE_SINK(element.get())) continue;
    GstPad* pad = GST_BASE_SINK_PAD(element.get());
    if (gst_pad_is_linked(pad)) pads.push_back(share(pad));
  }
  return pads;
}

bool has_other_sinks(GstElement* pipeline, GstPad* src_pad) {
  const Downstream fed = survey_downstream(src_pad);
  return std::ranges::any_of(sink_pads_in(pipeline),
                             [&](const auto& pad) { return !contains(fed.sink_pads, pad.get()); });
}

bool has_adaptive_demuxer(GstElement* pipeline) {
  return std::ranges::any_of(elements_in(pipeline), [](const auto& element) {
    const char* classification = gst_element_get_metadata(element.get(), GST_ELEMENT_METADATA_KLASS);
    return classification != nullptr &&
           std::string_view(classification).find("Adaptive") != std::string_view::npos;
  });
}

bool has_live_source(GstPad* sink_pad) {
  const auto query = own(gst_query_new_latency());
  gboolean live = FALSE;
  if (gst_pad_peer_query(sink_pad, query.get()))
    gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
  return live;
}

bool keeps_time(GstPad* sink_pad) {
  const auto sink = own(gst_pad_get_parent_element(sink_pad));
  return sink && gst_base_sink_get_sync(GST_BASE_SINK(sink.get()));
}

}  // namespace tsm::gst
