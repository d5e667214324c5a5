#include "elements/base/neighbours.h"

#include <gst/audio/audio.h>

#include <string_view>

#include "elements/base/handles.h"

namespace tsm::gst {
namespace {

struct Search {
  bool (*matches)(GstObject* element);
};

gboolean search_from(GstPad* src_pad, gpointer search) {
  const auto peer = own(gst_pad_get_peer(src_pad));
  if (!peer) return FALSE;
  const auto parent = own(gst_object_get_parent(GST_OBJECT_CAST(peer.get())));
  if (parent && static_cast<Search*>(search)->matches(parent.get())) return TRUE;
  return gst_pad_forward(peer.get(), search_from, search);
}

}  // namespace

bool feeds_encoder(GstPad* src_pad) {
  Search search{[](GstObject* element) -> bool { return GST_IS_AUDIO_ENCODER(element); }};
  return search_from(src_pad, &search);
}

bool feeds_queue(GstPad* src_pad) {
  Search search{[](GstObject* element) {
    const std::string_view type = G_OBJECT_TYPE_NAME(element);
    return type == "GstQueue" || type == "GstQueue2" || type == "GstMultiQueue";
  }};
  return search_from(src_pad, &search);
}

}  // namespace tsm::gst
