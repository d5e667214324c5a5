#pragma once

#include "plan/plan.h"
#include "plan/track_setup.h"

namespace tsm::conform {

/// Subtitles are copied with new times or, if they are text in a form that the container does not hold,
/// converted. Fills in the codec of `header`, or returns nothing if neither can be done.
std::optional<SubtitlePlan> plan_subtitles(const TrackSetup& setup, TrackHeader& header);

}  // namespace tsm::conform
