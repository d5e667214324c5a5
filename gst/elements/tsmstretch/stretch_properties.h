#pragma once

#include "audio/peak_control.h"
#include "glue/properties.h"
#include "timeline/playhead.h"
#include "timeline/timeline_settings.h"
#include "tsm/stretch_settings.h"

namespace tsm::gst {

struct StretchProperties : TimelineSettings {
  /// Without the tempo and the time map, which come from the timeline.
  StretchSettings stretch;
  double rate = 1;
  LimiterUse limiter = LimiterUse::automatic;

  static Properties<StretchProperties> describe();
  [[nodiscard]] Pace pace() const { return {timeline()}; }
};

}  // namespace tsm::gst
