#pragma once

#include "match/search.h"

namespace tsm::conform {

/// "960/1001", or for a measured speed "0.970874".
std::string tempo_text(const Match& match);

/// Says what was found, warns of what is doubtful, and adds both to the report's facts.
void report_match(const Finding& finding, const Source& dub, const Source& film, bool fills, Report& report);

}  // namespace tsm::conform
