#pragma once

#include "common/libav.h"

namespace tsm::conform {

/// Fills in the size and headers of video that starts later than FFmpeg looks when it opens a file.
/// Takes a packet of the track, and returns whether that was enough.
bool learn_video_format(const AVPacket& packet, const AVStream& stream);

}  // namespace tsm::conform
