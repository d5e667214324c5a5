#pragma once

#include "audio/outcome.h"
#include "common/report.h"
#include "common/staged_file.h"
#include "plan/plan.h"

namespace tsm::conform {

/// What writing one file of a plan came to.
struct FileOutcome {
  /// One for each track of the plan.
  std::vector<AudioOutcome> tracks;
  /// One for each track of the output.
  std::vector<WrittenTrack> written;
  Notes notes;
};

/// Writes each file of the plan into its staged file, all in one pass. `cores` is how many to plan for. The
/// report is given only the progress.
std::vector<FileOutcome> run_plan(const Plan& plan, std::span<const StagedFile* const> files, int cores,
                                  Report& progress);

}  // namespace tsm::conform
