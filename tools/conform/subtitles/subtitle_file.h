#pragma once

#include <string>

#include "common/report.h"
#include "common/timeline.h"
#include "output/staged_file.h"

namespace tsm::conform {

/// Goes by the extension.
bool is_subtitle_file(const std::string& path);
/// Throws a UsageError unless the names are of one format.
void check_subtitle_names(const std::string& input, const std::string& output);

/// A subtitle file with its times changed, or both files of a DVD's pair. Throws a Failure that names the
/// file and the cause.
StagedFiles stage_subtitle_file(const std::string& input, const std::string& output, const Timeline& timeline,
                                bool replace, Report& report);

/// Retimes the subtitle files named after the film `input` (film.srt, film.en.srt) into staged files named
/// likewise after `output`. One that cannot be retimed gets a warning.
StagedFiles stage_sidecars(const std::string& input, const std::string& output, const Timeline& timeline,
                           bool replace, Report& report);

}  // namespace tsm::conform
