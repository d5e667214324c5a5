#include "glue/element.h"

#include <stdexcept>

namespace tsm::gst {
namespace {

struct Instance {
  GstElement parent;
  Element* object;
};

struct Class {
  GstElementClass parent;
  const ElementType* type;
};

Element& object_of(gpointer instance) { return *static_cast<Instance*>(instance)->object; }

GstElementClass* parent_class() { return static_cast<GstElementClass*>(g_type_class_peek(GST_TYPE_ELEMENT)); }

// No exception may pass into GStreamer's C code.
template <class Result, class Call>
Result guarded(gpointer instance, Result failure, Call call) {
  try {
    return call(object_of(instance));
  } catch (const std::exception& error) {
    object_of(instance).post_error(error);
    return failure;
  }
}

GstFlowReturn on_buffer(GstPad* /*pad*/, GstObject* parent, GstBuffer* buffer) {
  return guarded(parent, GST_FLOW_ERROR, [=](Element& element) { return element.chain(own(buffer)); });
}

template <bool (Element::*handle)(Owned<GstEvent>)>
gboolean on_event(GstPad* /*pad*/, GstObject* parent, GstEvent* event) {
  return guarded(parent, false, [=](Element& element) { return (element.*handle)(own(event)); });
}

template <bool (Element::*handle)(GstQuery*)>
gboolean on_query(GstPad* /*pad*/, GstObject* parent, GstQuery* query) {
  return guarded(parent, false, [=](Element& element) { return (element.*handle)(query); });
}

GstStateChangeReturn on_state_change(GstElement* instance, GstStateChange change) {
  return guarded(instance, GST_STATE_CHANGE_FAILURE, [=](Element& element) {
    if (change == GST_STATE_CHANGE_READY_TO_PAUSED) element.start();
    const GstStateChangeReturn result = parent_class()->change_state(instance, change);
    if (change == GST_STATE_CHANGE_PAUSED_TO_READY) element.stop();
    return result;
  });
}

GstPad* add_pad(GstElement* element, const char* name) {
  GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
  gst_element_add_pad(element, pad);
  return pad;
}

void add_pad_template(GstElementClass* element_class, const char* name, GstPadDirection direction,
                      const char* description) {
  const auto caps = own(gst_caps_from_string(description));
  GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template(element_class,
                                     gst_pad_template_new(name, direction, GST_PAD_ALWAYS, caps.get()));
}

void init_class(gpointer new_class, gpointer data) {
  const auto& type = *static_cast<const ElementType*>(data);
  static_cast<Class*>(new_class)->type = &type;

  auto* object_class = static_cast<GObjectClass*>(new_class);
  object_class->set_property = [](GObject* instance, guint id, const GValue* value, GParamSpec* /*spec*/) {
    guarded(instance, false, [=](Element& element) {
      element.set_property(id - 1, value);
      return true;
    });
  };
  object_class->get_property = [](GObject* instance, guint id, GValue* value, GParamSpec* /*spec*/) {
    object_of(instance).get_property(id - 1, value);
  };
  object_class->finalize = [](GObject* instance) {
    delete &object_of(instance);
    G_OBJECT_CLASS(parent_class())->finalize(instance);
  };
  guint id = 0;
  for (GParamSpec* spec : type.property_specs()) g_object_class_install_property(object_class, ++id, spec);

  auto* element_class = static_cast<GstElementClass*>(new_class);
  element_class->change_state = on_state_change;
  gst_element_class_set_static_metadata(element_class, type.info.long_name, type.info.classification,
                                        type.info.description, "The gst-tsm project");
  add_pad_template(element_class, "sink", GST_PAD_SINK, type.sink_caps);
  add_pad_template(element_class, "src", GST_PAD_SRC, type.src_caps);
}

void init_instance(GTypeInstance* instance, gpointer its_class) {
  auto* self = reinterpret_cast<Instance*>(instance);
  self->object = static_cast<Class*>(its_class)->type->make(&self->parent).release();
}

}  // namespace

Element::Element(GstElement* element)
    : element_(element), sink_pad_(add_pad(element, "sink")), src_pad_(add_pad(element, "src")) {
  gst_pad_set_chain_function(sink_pad_, on_buffer);
  gst_pad_set_event_function(sink_pad_, on_event<&Element::sink_event>);
  gst_pad_set_query_function(sink_pad_, on_query<&Element::sink_query>);
  gst_pad_set_event_function(src_pad_, on_event<&Element::src_event>);
  gst_pad_set_query_function(src_pad_, on_query<&Element::src_query>);
}

bool Element::sink_event(Owned<GstEvent> event) { return gst_pad_push_event(src_pad_, event.release()); }
bool Element::src_event(Owned<GstEvent> event) { return gst_pad_push_event(sink_pad_, event.release()); }
bool Element::sink_query(GstQuery* query) { return gst_pad_query_default(sink_pad_, object(), query); }
bool Element::src_query(GstQuery* query) { return gst_pad_query_default(src_pad_, object(), query); }

void Element::post_error(const std::exception& error) const {
  const bool bad_settings = dynamic_cast<const std::invalid_argument*>(&error) != nullptr;
  gst_element_message_full(element_, GST_MESSAGE_ERROR, GST_LIBRARY_ERROR,
                           bad_settings ? GST_LIBRARY_ERROR_SETTINGS : GST_LIBRARY_ERROR_FAILED,
                           g_utf8_make_valid(error.what(), -1), nullptr, __FILE__, GST_FUNCTION, __LINE__);
}

bool register_element_type(GstPlugin* plugin, const ElementType& type) {
  GTypeInfo info{};
  info.class_size = sizeof(Class);
  info.class_init = init_class;
  info.class_data = &type;
  info.instance_size = sizeof(Instance);
  info.instance_init = init_instance;
  const GType id = g_type_register_static(GST_TYPE_ELEMENT, type.info.type_name, &info, GTypeFlags{});
  const GInterfaceInfo default_presets{};
  g_type_add_interface_static(id, GST_TYPE_PRESET, &default_presets);
  return gst_element_register(plugin, type.info.name, GST_RANK_NONE, id);
}

}  // namespace tsm::gst
