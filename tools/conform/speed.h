#pragma once

#include "input/survey.h"
#include "options.h"

/// Works out from the options how time is to change, and says so.
namespace tsm::conform {

Timeline timeline_for_film(const Options& options, const Input& input, const Survey& survey, Report& report);
Timeline timeline_for_subtitles(const Options& options, Report& report);

}  // namespace tsm::conform
