#pragma once

#include <gst/gst.h>

#include <exception>
#include <memory>
#include <vector>

#include "glue/handles.h"

namespace tsm::gst {

/// The C++ side of an element with one sink pad and one source pad. An exception from start() or from a
/// pad function becomes an error on the bus.
class Element {
 public:
  explicit Element(GstElement* element);
  Element(const Element&) = delete;
  Element& operator=(const Element&) = delete;
  virtual ~Element() = default;

  virtual void set_property(std::size_t index, const GValue* value) = 0;
  virtual void get_property(std::size_t index, GValue* value) const = 0;

  /// From READY to PAUSED, and back. No data flows during either.
  virtual void start() {}
  virtual void stop() {}

  // The defaults forward.
  virtual GstFlowReturn chain(Owned<GstBuffer> buffer) = 0;
  virtual bool sink_event(Owned<GstEvent> event);
  virtual bool src_event(Owned<GstEvent> event);
  virtual bool sink_query(GstQuery* query);
  virtual bool src_query(GstQuery* query);

  void post_error(const std::exception& error) const;

 protected:
  /// On the thread that has set it.
  virtual void on_property_set() {}

  [[nodiscard]] GstElement* element() const { return element_; }
  [[nodiscard]] GstObject* object() const { return GST_OBJECT_CAST(element_); }
  [[nodiscard]] GstPad* sink_pad() const { return sink_pad_; }
  [[nodiscard]] GstPad* src_pad() const { return src_pad_; }
  /// Takes the message.
  void post(GstMessage* message) const { gst_element_post_message(element_, message); }

 private:
  GstElement* element_;
  GstPad* sink_pad_;
  GstPad* src_pad_;
};

struct ElementInfo {
  const char* name;
  const char* type_name;
  const char* long_name;
  const char* classification;
  const char* description;
};

struct ElementType {
  ElementInfo info;
  const char* sink_caps;
  const char* src_caps;
  std::vector<GParamSpec*> (*property_specs)();
  std::unique_ptr<Element> (*make)(GstElement*);
};

/// `type` must live for ever.
bool register_element_type(GstPlugin* plugin, const ElementType& type);

/// T is built from a GstElement*, and has the static members sink_caps, src_caps and properties().
template <class T>
bool register_element(GstPlugin* plugin, const ElementInfo& info) {
  static const ElementType type{
      info, T::sink_caps, T::src_caps, [] { return T::properties().specs(); },
      [](GstElement* element) -> std::unique_ptr<Element> { return std::make_unique<T>(element); }};
  return register_element_type(plugin, type);
}

}  // namespace tsm::gst
