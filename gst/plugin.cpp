#include "plugin.h"

#include "glue/log.h"

namespace {

gboolean register_elements(GstPlugin* plugin) {
  using namespace tsm::gst;
  register_log_categories();
  return register_tsmstretch(plugin) && register_retime(plugin) && register_pitchshift(plugin) &&
         register_denoise(plugin) && register_declick(plugin) && register_conformbin(plugin);
}

}  // namespace

#define PACKAGE "gst-tsm"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, tsm,
                  "Changes the speed and pitch of audio and cleans it up", register_elements, TSM_VERSION,
                  TSM_PLUGIN_LICENSE, TSM_PACKAGE_NAME, TSM_PACKAGE_ORIGIN)
