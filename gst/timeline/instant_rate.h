#pragma once

#include <cmath>
#include <optional>

#include "timeline/times.h"

namespace tsm::gst {

/// What the pipeline tells its sinks at an instant rate change: from `running_time` on, which upstream
/// knows as `upstream_time`, they play `multiplier` times as fast.
struct InstantRate {
  double multiplier = 1;
  Nanoseconds running_time = 0;
  Nanoseconds upstream_time = 0;
  /// The trick modes that replace the segment's, if the seek's are known.
  std::optional<GstSegmentFlags> trick_modes = std::nullopt;

  static InstantRate from(GstEvent* sync_time) {
    gdouble multiplier = 1;
    GstClockTime running_time = 0;
    GstClockTime upstream_time = 0;
    gst_event_parse_instant_rate_sync_time(sync_time, &multiplier, &running_time, &upstream_time);
    return {std::abs(multiplier), signed_time(running_time), signed_time(upstream_time)};
  }

  [[nodiscard]] bool changes_nothing() const { return multiplier == 1 && running_time == upstream_time; }
  [[nodiscard]] Nanoseconds to_sinks(Nanoseconds upstream) const {
    return running_time + divided(upstream - upstream_time, multiplier);
  }
  [[nodiscard]] Nanoseconds to_upstream(Nanoseconds at_sinks) const {
    return upstream_time + multiplied(at_sinks - running_time, multiplier);
  }
  /// The base that makes GstBaseSink start a segment at `wanted`. It multiplies the time since the change
  /// by the rate, where it should divide.
  [[nodiscard]] GstClockTime base_for_faulty_sink(Nanoseconds wanted) const {
    return not_negative(upstream_time + divided(wanted - running_time, multiplier));
  }
  friend bool operator==(const InstantRate&, const InstantRate&) = default;
};

}  // namespace tsm::gst
