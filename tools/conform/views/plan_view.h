#pragma once

#include "common/report.h"
#include "plan/plan.h"

namespace tsm::conform {

/// Says what the plan does for one of its files, gives its warnings, and adds the same to the report's facts.
void show_plan(const Plan& plan, std::size_t file, Report& report);

/// Such as "2 tracks, 0:00:03.840 (was 0:00:04.000)".
std::string summary_of(const FilePlan& file);

}  // namespace tsm::conform
