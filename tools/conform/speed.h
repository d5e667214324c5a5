#pragma once

#include "common/report.h"
#include "input/source.h"
#include "options.h"

namespace tsm::conform {

/// How time is to change, delay included.
struct SpeedChange {
  Timeline timeline;
  /// In words, for the plan.
  std::string text;
  Notes notes{};
};

SpeedChange speed_for_film(const Options& options, const Source& source);
SpeedChange speed_for_subtitles(const Options& options);

/// Says it, and adds it to the report's facts.
void show_speed(const SpeedChange& speed, Report& report);

}  // namespace tsm::conform
