#pragma once

#include <gst/gst.h>

#include "glue/handles.h"
#include "timeline/timeline.h"

// Carries events and queries between the two sides of a timeline. Events keep their sequence numbers.
namespace tsm::gst {

/// Moves chapters and duration tags. Other events come back as they are.
Owned<GstEvent> translate_downstream(const Timeline& timeline, Owned<GstEvent> event);

/// Moves seek targets and QoS times. Other events come back as they are, and a seek in a format that has no
/// meaning on the new timeline as null.
Owned<GstEvent> translate_upstream(const Timeline& timeline, Owned<GstEvent> event);

/// Where a seek in time asks to start, or GST_CLOCK_TIME_NONE.
GstClockTime seek_target_of(GstEvent* seek);

/// Asks the peer of `sink_pad`, divides its latency by the tempo, and adds the element's own.
bool answer_latency(Ratio tempo, GstClockTime own_latency, GstPad* sink_pad, GstQuery* query);

/// Whether answer_from_upstream() has work to do: position, duration, seeking and segment queries.
bool asks_about_time(GstQuery* query);

/// Asks the peer of `sink_pad`, and moves the answer to the new timeline.
bool answer_from_upstream(const Timeline& timeline, GstPad* sink_pad, GstQuery* query);

/// GStreamer's macros for this mix two kinds of enum, which C++20 deprecates.
inline bool event_is(GstEventTypeFlags flag, GstEvent* event) {
  return (gst_event_type_get_flags(GST_EVENT_TYPE(event)) & flag) != 0;
}

/// Gives `event` the sequence number and running-time offset of `original`.
Owned<GstEvent> in_place_of(GstEvent* original, GstEvent* event);

}  // namespace tsm::gst
