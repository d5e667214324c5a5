#pragma once

#include "glue/events.h"
#include "timeline/timeline.h"

// Carries events and queries between the two sides of a timeline. Events keep their sequence numbers.
namespace tsm::gst {

/// Moves chapters and duration tags. Other events come back as they are.
Owned<GstEvent> translate_downstream(const Timeline& timeline, Owned<GstEvent> event);

/// Moves seek targets and QoS times. Other events come back as they are, and a seek in a format that has no
/// meaning on the new timeline as null.
Owned<GstEvent> translate_upstream(const Timeline& timeline, Owned<GstEvent> event);

/// The answer to a latency query. All is 0 if there was none.
struct Latency {
  static Latency of(GstPad* src_pad);
  static Latency of(GstElement* sink);

  bool is_live = false;
  Nanoseconds least = 0;
  /// farthest_time if there is no limit.
  Nanoseconds most = 0;
};

/// Asks the peer of `sink_pad`, divides its latency by the tempo, and adds the element's own.
bool answer_latency(Ratio tempo, GstClockTime own_latency, GstPad* sink_pad, GstQuery* query);

/// Whether answer_from_upstream() has work to do: position, duration, seeking and segment queries.
bool asks_about_time(GstQuery* query);

/// Asks the peer of `sink_pad`, and moves the answer to the new timeline.
bool answer_from_upstream(const Timeline& timeline, GstPad* sink_pad, GstQuery* query);

}  // namespace tsm::gst
