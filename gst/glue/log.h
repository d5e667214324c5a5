#pragma once

#include <gst/gst.h>

// The plugin's debug categories. GST_DEBUG='tsm*:5' shows them all; level 6 adds every buffer.
namespace tsm::gst {

/// Caps, segments, gaps, flushes and restarts of the audio elements.
GstDebugCategory* stream_log();
/// Seeks, instant rate changes and changes of tempo.
GstDebugCategory* rate_log();
GstDebugCategory* latency_log();
/// What the elements find out about the sinks, and do there.
GstDebugCategory* sinks_log();
GstDebugCategory* retime_log();

void register_log_categories();

/// For messages. Signed, so that GST_CLOCK_TIME_NONE shows as about 0 with a minus.
template <class Time>
double in_milliseconds(Time time) {
  return static_cast<double>(static_cast<gint64>(time)) / GST_MSECOND;
}

}  // namespace tsm::gst
