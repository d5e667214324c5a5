#pragma once

#include "run/packet_feed.h"

namespace tsm::conform {

/// Copies every frame that the plan keeps, with its new time.
std::unique_ptr<PacketWriter> make_video_writer(const TrackPlan& track, Output& output);

}  // namespace tsm::conform
