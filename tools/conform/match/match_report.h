#pragma once

#include "match/pitch_plan.h"
#include "match/search.h"

namespace tsm::conform {

/// "960/1001", or for a measured speed "0.970874".
std::string tempo_text(Ratio tempo, bool exact);

/// Says what was found, warns of what is doubtful, and adds both to the report's facts. `pitch` is what will
/// be done to the wanted track.
void report_match(const Finding& finding, const PitchPlan& pitch, const Source& dub, const Source& film,
                  bool fills, Report& report);

}  // namespace tsm::conform
