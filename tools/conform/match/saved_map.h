#pragma once

#include <string>

#include "match/pitch_plan.h"

namespace tsm::conform {

/// A time map file, to the microsecond, with a note on each join. Comments in its header state the pitch.
std::string saved_map_text(const TimeMap& map, const PitchPlan& pitch);
/// What the header of such a file states: only a whole line before the first key point counts. Without one,
/// the pitch is kept. Throws a Failure if such a line is mistyped.
PitchPlan pitch_plan_in(std::string map_text);

}  // namespace tsm::conform
