#pragma once

#include "audio/peak_control.h"
#include "player/player_link.h"
#include "timeline/timeline_settings.h"
#include "tsm/stretch_settings.h"

namespace tsm::gst {

/// The flags of the `mode` property.
struct ScalingMode {
  bool fits_down = false;
};

inline void store(GValue* to, ScalingMode mode) { g_value_set_flags(to, mode.fits_down ? 1 : 0); }
inline void load(const GValue* from, ScalingMode& mode) { mode.fits_down = g_value_get_flags(from) != 0; }

struct StretchProperties : TimelineSettings {
  /// Without the tempo and the time map, which come from the timeline.
  StretchSettings stretch;
  unsigned min_pause_milliseconds = 0;
  ScalingMode mode;
  double rate = 1;
  LimiterUse limiter = LimiterUse::automatic;
  SinkProbes sink_probes = SinkProbes::automatic;

  static Properties<StretchProperties> describe();
};

}  // namespace tsm::gst
