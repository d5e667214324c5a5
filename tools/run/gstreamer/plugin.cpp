// The stand-ins for scaletempo and pitch. A plugin cannot reliably take a name from another, as the order of
// the registry decides. So a tracer registers them: GStreamer starts the tracers that GST_TRACERS names at
// the end of gst_init(), when the registry is complete.
#include <gst/gst.h>

#include "stand_in.h"

namespace tsm::run {
namespace {

std::vector<GParamSpec*> scaletempo_properties(GObjectClass* worker_class) {
  constexpr const char* unused = "Accepted; the default method has no use for it";
  const GParamSpec* mode = g_object_class_find_property(worker_class, "mode");
  return {
      g_param_spec_double("rate", "Rate", "The playback rate being applied", G_MININT, G_MAXINT, 1,
                          G_PARAM_READABLE),
      g_param_spec_uint("stride", "Stride", unused, 1, 5000, 30, G_PARAM_READWRITE),
      g_param_spec_double("overlap", "Overlap", unused, 0, 1, 0.2, G_PARAM_READWRITE),
      g_param_spec_uint("search", "Search", unused, 0, 500, 14, G_PARAM_READWRITE),
      g_param_spec_boolean("qos", "QoS", "Accepted and ignored", FALSE, G_PARAM_READWRITE),
      g_param_spec_flags("mode", "Mode", "How the speed is chosen", mode->value_type, 0, G_PARAM_READWRITE)};
}

std::vector<GParamSpec*> pitch_properties(GObjectClass* worker_class) {
  std::vector<GParamSpec*> specs;
  for (const char* name : {"pitch", "tempo", "rate", "output-rate"}) {
    GParamSpec* spec = g_object_class_find_property(worker_class, name);
    specs.push_back(g_param_spec_float(name, g_param_spec_get_nick(spec), g_param_spec_get_blurb(spec), 0.1F,
                                       10, 1,
                                       static_cast<GParamFlags>(G_PARAM_READWRITE | GST_PARAM_CONTROLLABLE)));
  }
  return specs;
}

constexpr StandIn stand_ins[] = {
    {"scaletempo", "audiofx", "GstTsmScaletempo", "Time stretcher (gst-tsm)", "tsmstretch",
     scaletempo_properties},
    {"pitch", "soundtouch", "GstTsmPitch", "Pitch shifter (gst-tsm)", "pitchshift", pitch_properties},
};

void start_tracer(GTypeInstance* /*tracer*/, gpointer /*its_class*/) {
  g_autoptr(GstPlugin) plugin = gst_registry_find_plugin(gst_registry_get(), "tsmrun");
  for (const StandIn& stand_in : stand_ins) {
    if (!register_stand_in(plugin, stand_in)) {
      g_printerr("tsm-run: the element %s cannot be loaded, so %s is not replaced\n", stand_in.worker,
                 stand_in.name);
    }
  }
}

gboolean register_tracer(GstPlugin* plugin) {
  const GType type = g_type_register_static_simple(GST_TYPE_TRACER, "GstTsmRunTracer", sizeof(GstTracerClass),
                                                   nullptr, sizeof(GstTracer), start_tracer, GTypeFlags{});
  return gst_tracer_register(plugin, "tsm-run", type);
}

}  // namespace
}  // namespace tsm::run

#define PACKAGE "gst-tsm"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, tsmrun,
                  "The stand-ins of tsm-run for scaletempo and pitch", tsm::run::register_tracer, TSM_VERSION,
                  "LGPL", PACKAGE, "Unknown package origin")
