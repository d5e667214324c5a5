#pragma once

#include "run/packet_feed.h"

namespace tsm::conform {

/// Writes subtitles with their new times, in the codec that the plan gives them.
std::unique_ptr<PacketWriter> make_subtitle_writer(const TrackPlan& track, const TrackHeader& header,
                                                   Output& output);

}  // namespace tsm::conform
