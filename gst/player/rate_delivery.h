#pragma once

#include "player/watched_link.h"

// How an instant-rate-change event gets to elements and sinks.
//
// The event is sticky but not serialized, so every streaming thread sends it again with its next buffer. A
// sink takes such a copy for a new change, and a copy that meets a flush or an unlinked pad becomes a stream
// error. So no watched link lets the event through, and these functions hand it over each link once.
namespace tsm::gst {

/// Half of what an audio sink holds by default, so that waiting this long is not heard.
inline constexpr std::chrono::milliseconds harmless_wait{100};

/// Gives the event to all elements but the sinks, and leaves it on the pads as a demuxer would.
void spread_change(const WatchedLinks& links, GstEvent* change);
/// Takes the event off the pads, where GStreamer would keep it through a flush.
void erase_change(const WatchedLinks& links);
/// A paused sink cannot be given its segment back, and would report a wrong position until it plays again.
bool sinks_are_ready(const WatchedLinks& links, GstElement* pipeline);
/// Gives the event to the sinks between two buffers, which makes the pipeline change speed. Call it with the
/// pipeline's state lock.
void deliver_change(const WatchedLinks& links, GstEvent* change, GstElement* pipeline);

}  // namespace tsm::gst
