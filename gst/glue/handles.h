#pragma once

#include <gst/gst.h>

#include <memory>
#include <mutex>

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

inline Owned<GstPad> peer_of(GstPad* pad) { return own(gst_pad_get_peer(pad)); }

/// Holds GST_OBJECT_LOCK for its lifetime.
class ObjectLock {
 public:
  explicit ObjectLock(gpointer object) : object_(object) { GST_OBJECT_LOCK(object_); }
  ObjectLock(const ObjectLock&) = delete;
  ~ObjectLock() { GST_OBJECT_UNLOCK(object_); }

 private:
  gpointer object_;
};

inline bool has_flag(GstPad* pad, GstPadFlags flag) {
  const ObjectLock lock(pad);
  return GST_OBJECT_FLAG_IS_SET(pad, flag);
}

/// The one T that belongs to a GObject under `key`. It is made from the object, and lives while anyone holds
/// it.
template <class T, class Object>
std::shared_ptr<T> shared_with(Object* object, const char* key) {
  using Weak = std::weak_ptr<T>;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  const auto* known = static_cast<Weak*>(g_object_get_data(G_OBJECT(object), key));
  if (auto found = known != nullptr ? known->lock() : nullptr) return found;
  auto made = std::make_shared<T>(object);
  g_object_set_data_full(G_OBJECT(object), key, new Weak(made),
                         [](gpointer weak) { delete static_cast<Weak*>(weak); });
  return made;
}

}  // namespace tsm::gst
