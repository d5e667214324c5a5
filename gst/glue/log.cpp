#include "glue/log.h"

#include <initializer_list>

namespace tsm::gst {
namespace {

GstDebugCategory* new_category([[maybe_unused]] const char* name, [[maybe_unused]] const char* description) {
  GstDebugCategory* category = nullptr;
  GST_DEBUG_CATEGORY_INIT(category, name, 0, description);
  return category;
}

}  // namespace

GstDebugCategory* stream_log() {
  static auto* const category = new_category("tsmstream", "gst-tsm: caps, segments, gaps and restarts");
  return category;
}

GstDebugCategory* rate_log() {
  static auto* const category = new_category("tsmrate", "gst-tsm: seeks and changes of speed");
  return category;
}

GstDebugCategory* latency_log() {
  static auto* const category = new_category("tsmlatency", "gst-tsm: latency");
  return category;
}

GstDebugCategory* sinks_log() {
  static auto* const category = new_category("tsmsinks", "gst-tsm: what is found and done at the sinks");
  return category;
}

GstDebugCategory* retime_log() {
  static auto* const category = new_category("tsmretime", "gst-tsm: the retime element");
  return category;
}

void register_log_categories() {
  for (const auto category : {stream_log, rate_log, latency_log, sinks_log, retime_log}) category();
}

}  // namespace tsm::gst
