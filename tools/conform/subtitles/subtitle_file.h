#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/report.h"
#include "common/timeline.h"
#include "output/staged_file.h"

namespace tsm::conform {

/// Goes by the extension.
bool is_subtitle_file(const std::string& path);

/// The bytes of a subtitle file with its times changed. Throws a Failure that names the file and the cause.
std::string retimed_subtitle_file(const std::string& path, const Timeline& timeline);

/// Retimes the subtitle files named after the film `input` (film.srt, film.en.srt) into staged files named
/// likewise after `output`. One that cannot be retimed gets a warning.
std::vector<std::unique_ptr<StagedFile>> stage_sidecars(const std::string& input, const std::string& output,
                                                        const Timeline& timeline, bool replace,
                                                        Report& report);

}  // namespace tsm::conform
