#pragma once

#include "common/report.h"
#include "run/conversion.h"

namespace tsm::conform {

/// Says what was repaired, removed, limited and measured in one file, and adds that to the facts of its
/// tracks, which show_plan() has made.
void show_outcome(const Plan& plan, std::size_t file, const FileOutcome& outcome, Report& report);

}  // namespace tsm::conform
