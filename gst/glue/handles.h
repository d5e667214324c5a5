#pragma once

#include <gst/gst.h>

#include <memory>

// Owning pointers for GStreamer's and GLib's objects.
namespace tsm::gst {

struct Release {
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstEvent* event) const { gst_event_unref(event); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(GstQuery* query) const { gst_query_unref(query); }
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GstTagList* tags) const { gst_tag_list_unref(tags); }
  void operator()(GstToc* toc) const { gst_toc_unref(toc); }
  void operator()(GstBus* bus) const { gst_object_unref(bus); }
  void operator()(GstClock* clock) const { gst_object_unref(clock); }
  void operator()(GstElement* element) const { gst_object_unref(element); }
  void operator()(GstObject* object) const { gst_object_unref(object); }
  void operator()(GstPad* pad) const { gst_object_unref(pad); }
  void operator()(GError* error) const { g_error_free(error); }
  void operator()(gchar* text) const { g_free(text); }
};

template <class T>
using Owned = std::unique_ptr<T, Release>;

/// Takes over a reference.
template <class T>
Owned<T> own(T* object) {
  return Owned<T>(object);
}

/// Adds a reference.
inline Owned<GstEvent> share(GstEvent* event) { return own(gst_event_ref(event)); }
inline Owned<GstPad> share(GstPad* pad) { return own(GST_PAD_CAST(gst_object_ref(pad))); }
inline Owned<GstElement> share(GstElement* element) { return own(GST_ELEMENT_CAST(gst_object_ref(element))); }

}  // namespace tsm::gst
