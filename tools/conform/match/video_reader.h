#pragma once

#include <atomic>
#include <vector>

#include "input/source.h"
#include "tsm/match.h"

namespace tsm::conform {

/// Decodes the frames within `spans`, and no more than it must, small and roughly. Damaged ones are left
/// out, as are all if there is no decoder. `progress` rises to 1.
void record_video(const Source& source, int track, std::vector<TimeSpan> spans, Recording& recording,
                  std::atomic<double>& progress);

}  // namespace tsm::conform
