#pragma once

#include "audio/peak_control.h"
#include "player/player_link.h"
#include "timeline/timeline_settings.h"
#include "tsm/stretch_settings.h"

namespace tsm::gst {

struct StretchProperties : TimelineSettings {
  /// Without the tempo and the time map, which come from the timeline.
  StretchSettings stretch;
  double rate = 1;
  LimiterUse limiter = LimiterUse::automatic;
  SinkProbes sink_probes = SinkProbes::automatic;

  static Properties<StretchProperties> describe();
};

}  // namespace tsm::gst
