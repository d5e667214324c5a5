#pragma once

#include <gst/gst.h>

#include <initializer_list>

// The plugin's debug categories. GST_DEBUG='tsm*:5' shows them all; level 6 adds every buffer.
namespace tsm::gst {

#define TSM_LOG_CATEGORY(function, name, description)                      \
  inline GstDebugCategory* function() {                                    \
    static GstDebugCategory* const made = [] {                             \
      GstDebugCategory* category = nullptr;                                \
      GST_DEBUG_CATEGORY_INIT(category, name, 0, "gst-tsm: " description); \
      return category;                                                     \
    }();                                                                   \
    return made;                                                           \
  }

TSM_LOG_CATEGORY(stream_log, "tsmstream", "caps, segments, gaps and restarts")
TSM_LOG_CATEGORY(rate_log, "tsmrate", "seeks and changes of speed")
TSM_LOG_CATEGORY(latency_log, "tsmlatency", "latency")
TSM_LOG_CATEGORY(sinks_log, "tsmsinks", "what is found and done at the sinks")
TSM_LOG_CATEGORY(retime_log, "tsmretime", "the retime element")

inline void register_log_categories() {
  for (const auto category : {stream_log, rate_log, latency_log, sinks_log, retime_log}) category();
}

/// For messages. Signed, so that GST_CLOCK_TIME_NONE shows as about 0 with a minus.
template <class Time>
double in_milliseconds(Time time) {
  return static_cast<double>(static_cast<gint64>(time)) / GST_MSECOND;
}

}  // namespace tsm::gst
