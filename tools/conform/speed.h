#pragma once

#include "input/source.h"
#include "options.h"

/// Works out from the options how time is to change, and says so.
namespace tsm::conform {

/// Each includes the delay.
Timeline timeline_for_film(const Options& options, const Source& source, Report& report);
Timeline timeline_for_subtitles(const Options& options, Report& report);

}  // namespace tsm::conform
