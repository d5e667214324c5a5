#include "base/neighbours.h"

#include <gst/audio/audio.h>

#include <string_view>

#include "base/handles.h"

namespace tsm::gst {
namespace {

bool is_encoder(GstObject* element) { return GST_IS_AUDIO_ENCODER(element); }

bool is_sound_card(GstObject* element) { return GST_IS_AUDIO_BASE_SINK(element); }

// By name, since these types live in a plugin.
bool is_queue(GstObject* element) {
  const std::string_view type = G_OBJECT_TYPE_NAME(element);
  return type == "GstQueue" || type == "GstQueue2" || type == "GstMultiQueue";
}

template <bool (*matches)(GstObject*)>
gboolean feeds(GstPad* src_pad, gpointer /*unused*/) {
  const auto peer = own(gst_pad_get_peer(src_pad));
  if (!peer) return FALSE;
  const auto parent = own(gst_object_get_parent(GST_OBJECT_CAST(peer.get())));
  return (parent && matches(parent.get())) || gst_pad_forward(peer.get(), feeds<matches>, nullptr);
}

}  // namespace

bool feeds_encoder(GstPad* src_pad) { return feeds<is_encoder>(src_pad, nullptr); }
bool feeds_sound_card(GstPad* src_pad) { return feeds<is_sound_card>(src_pad, nullptr); }
bool feeds_queue(GstPad* src_pad) { return feeds<is_queue>(src_pad, nullptr); }

}  // namespace tsm::gst
