#pragma once

#include <string>
#include <vector>

#include "common/notes.h"
#include "common/staged_file.h"
#include "common/timeline.h"

namespace tsm::conform {

/// Goes by the extension, and includes the formats that are not supported.
bool is_subtitle_file(const std::string& path);
/// Throws a Failure if the input's format is not supported, and a UsageError unless the names are of one
/// format.
void check_subtitle_names(const std::string& input, const std::string& output);

/// A subtitle file with its times changed, or both files of a DVD's pair. Throws a Failure that names the
/// file and the cause.
std::vector<SideFile> retimed_subtitle_file(const std::string& input, const std::string& output,
                                            const Timeline& timeline, Notes& notes);

/// Retimes the subtitle files named after the film `input` (film.srt, film.en.srt) into files named likewise
/// after `output`. One that cannot be retimed gets a warning.
std::vector<SideFile> retimed_sidecars(const std::string& input, const std::string& output,
                                       const Timeline& timeline, Notes& notes);

}  // namespace tsm::conform
