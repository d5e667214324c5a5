#pragma once

#include "output/track.h"

namespace tsm::conform {

/// Copies the subtitles with new times or, if they are text in a form that the container does not hold,
/// converts them. Returns null if neither can be done.
std::unique_ptr<PacketTrack> make_subtitle_track(const TrackSetup& setup);

}  // namespace tsm::conform
