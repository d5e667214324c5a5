#pragma once

#include <map>
#include <vector>

#include "request.h"
#include "tsm/tsm.h"

namespace tsm::run {

/// From input frames to output frames.
using KeyFrames = std::map<std::size_t, std::size_t>;

/// The time map that meets the key frames, and then the overall time ratio at the end of the input.
/// `input_frames` is 0 if that is unknown. Key frames that no time map can meet are left out, with a warning.
std::vector<tsm_key_point> time_map_of(const KeyFrames& key_frames, std::size_t input_frames,
                                       const Request& request, const Warn& warn);

}  // namespace tsm::run
