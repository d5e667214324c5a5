#include "stand_in.h"

#include <gst/controller/gstproxycontrolbinding.h>

#include <array>
#include <charconv>

namespace tsm::run {
namespace {

// A bin of audioresample and the worker. The stock elements take any sample rate, and players count on that;
// the resampler passes through every rate that the worker takes.
struct StandInBin {
  GstBin parent;
  GstElement* worker;
};

struct StandInBinClass {
  GstBinClass parent;
  const StandIn* stand_in;
};

GObject* worker_of(gpointer bin) { return G_OBJECT(static_cast<StandInBin*>(bin)->worker); }

bool worker_has(gpointer bin, const GParamSpec* spec) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(worker_of(bin)), spec->name) != nullptr;
}

// 1.1F becomes 1.1 and not 1.10000002, so that lengths come out as the user reckons them.
double as_written(float value) {
  std::array<char, 32> text{};
  std::to_chars(text.data(), &text.back(), value);
  return g_ascii_strtod(text.data(), nullptr);
}

void set_property(GObject* bin, guint /*id*/, const GValue* value, GParamSpec* spec) {
  if (!worker_has(bin, spec)) return;
  if (G_VALUE_HOLDS_FLOAT(value)) {
    g_object_set(worker_of(bin), spec->name, as_written(g_value_get_float(value)), nullptr);
  } else {
    g_object_set_property(worker_of(bin), spec->name, value);
  }
}

void get_property(GObject* bin, guint /*id*/, GValue* value, GParamSpec* spec) {
  if (worker_has(bin, spec)) {
    g_object_get_property(worker_of(bin), spec->name, value);
  } else {
    g_param_value_set_default(spec, value);
  }
}

// The worker reads controllers as the audio passes, so each one on the bin needs a proxy there. GStreamer
// does not announce a new control binding, so this looks before each buffer and event.
GstPadProbeReturn share_controllers(GstPad* pad, GstPadProbeInfo* /*info*/, gpointer /*data*/) {
  GstObject* bin = GST_OBJECT_PARENT(pad);
  GstObject* worker = GST_OBJECT(worker_of(bin));
  if (!gst_object_has_active_control_bindings(bin) && !gst_object_has_active_control_bindings(worker)) {
    return GST_PAD_PROBE_OK;
  }
  guint count = 0;
  g_autofree GParamSpec** specs = g_object_class_list_properties(G_OBJECT_GET_CLASS(bin), &count);
  for (guint i = 0; i < count; ++i) {
    const char* name = specs[i]->name;
    g_autoptr(GstControlBinding) binding = gst_object_get_control_binding(bin, name);
    g_autoptr(GstControlBinding) proxy = gst_object_get_control_binding(worker, name);
    const bool is_controlled = binding != nullptr && !gst_control_binding_is_disabled(binding);
    if (is_controlled && proxy == nullptr) {
      gst_object_add_control_binding(worker, gst_proxy_control_binding_new(worker, name, bin, name));
    } else if (!is_controlled && proxy != nullptr) {
      gst_object_remove_control_binding(worker, proxy);
    }
  }
  return GST_PAD_PROBE_OK;
}

GstPad* add_ghost_pad(GstElement* bin, GstElement* child, const char* name) {
  g_autoptr(GstPad) target = gst_element_get_static_pad(child, name);
  GstPad* pad = gst_ghost_pad_new_from_template(name, target, gst_element_get_pad_template(bin, name));
  gst_element_add_pad(bin, pad);
  return pad;
}

void init_bin(GTypeInstance* instance, gpointer its_class) {
  auto* self = reinterpret_cast<StandInBin*>(instance);
  self->worker =
      gst_element_factory_make(static_cast<StandInBinClass*>(its_class)->stand_in->worker, nullptr);
  gst_bin_add(&self->parent, self->worker);
  GstElement* first = self->worker;
  if (GstElement* resampler = gst_element_factory_make("audioresample", nullptr)) {
    gst_bin_add(&self->parent, resampler);
    gst_element_link(resampler, self->worker);
    first = resampler;
  }
  add_ghost_pad(GST_ELEMENT(self), self->worker, "src");
  gst_pad_add_probe(add_ghost_pad(GST_ELEMENT(self), first, "sink"), GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
                    share_controllers, nullptr, nullptr);
}

GType load_worker(const StandIn& stand_in) {
  g_autoptr(GstElementFactory) factory = gst_element_factory_find(stand_in.worker);
  if (factory == nullptr) return G_TYPE_INVALID;
  g_autoptr(GstPluginFeature) loaded = gst_plugin_feature_load(GST_PLUGIN_FEATURE(factory));
  return loaded != nullptr ? gst_element_factory_get_element_type(GST_ELEMENT_FACTORY(loaded))
                           : G_TYPE_INVALID;
}

void init_bin_class(gpointer new_class, gpointer data) {
  const auto& stand_in = *static_cast<const StandIn*>(data);
  static_cast<StandInBinClass*>(new_class)->stand_in = &stand_in;

  auto* object_class = static_cast<GObjectClass*>(new_class);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  auto* worker_class = static_cast<GObjectClass*>(g_type_class_ref(load_worker(stand_in)));
  guint id = 0;
  for (GParamSpec* spec : stand_in.properties(worker_class))
    g_object_class_install_property(object_class, ++id, spec);
  g_type_class_unref(worker_class);

  auto* element_class = static_cast<GstElementClass*>(new_class);
  gst_element_class_set_static_metadata(element_class, stand_in.long_name, "Filter/Effect/Rate/Audio",
                                        "Stands in for the stock element under tsm-run",
                                        "The gst-tsm project");
  static GstStaticPadTemplate sink =
      GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS("audio/x-raw"));
  static GstStaticPadTemplate src =
      GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("audio/x-raw"));
  gst_element_class_add_static_pad_template(element_class, &sink);
  gst_element_class_add_static_pad_template(element_class, &src);
}

}  // namespace

bool register_stand_in(GstPlugin* plugin, const StandIn& stand_in) {
  if (load_worker(stand_in) == G_TYPE_INVALID) return false;
  // A plugin registers its elements anew when it is loaded, and the last one registered takes the name.
  if (GstPlugin* stock = gst_plugin_load_by_name(stand_in.stock_plugin)) gst_object_unref(stock);

  GType type = g_type_from_name(stand_in.type_name);
  if (type == G_TYPE_INVALID) {
    GTypeInfo info{};
    info.class_size = sizeof(StandInBinClass);
    info.class_init = init_bin_class;
    info.class_data = &stand_in;
    info.instance_size = sizeof(StandInBin);
    info.instance_init = init_bin;
    type = g_type_register_static(GST_TYPE_BIN, stand_in.type_name, &info, GTypeFlags{});
  }
  // gst_element_register() would keep a factory that has the name, with the stock element's description.
  if (g_autoptr(GstElementFactory) stock = gst_element_factory_find(stand_in.name); stock != nullptr) {
    gst_registry_remove_feature(gst_registry_get(), GST_PLUGIN_FEATURE(stock));
  }
  return gst_element_register(plugin, stand_in.name, GST_RANK_NONE, type);
}

}  // namespace tsm::run
