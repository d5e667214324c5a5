#pragma once

#include <span>

#include "common/report.h"
#include "options.h"

namespace tsm::conform {

/// One output file: the options with its own inputs and output, and the report on it.
struct Job {
  Options options;
  Report& report;
};

/// Surveys, plans, runs and verifies the jobs, and only then gives their files their names. Several jobs are
/// one mix. Throws a Failure, and leaves nothing behind, if any of them cannot be done.
void convert(std::span<const Job> jobs);

}  // namespace tsm::conform
