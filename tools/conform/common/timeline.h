#pragma once

#include <chrono>
#include <cmath>

#include "tsm/time_map.h"

namespace tsm::conform {

using Time = TimeMap::Time;

/// Above any film or audiobook, and far below where the arithmetic overflows.
inline constexpr Time longest_time = std::chrono::hours(1000);

inline double to_seconds(Time time) { return std::chrono::duration<double>(time).count(); }
inline Time from_seconds(double seconds) { return Time(std::llround(seconds * 1e9)); }

/// The one clock for picture, sound, subtitles and chapters: turns an input time into its output time.
struct Timeline {
  Ratio tempo;
  TimeMap map;
  /// Room at the start for frames that the input hides and the output cannot.
  Time lead{};

  [[nodiscard]] Time operator()(Time input) const { return map.output_time(input, tempo) + lead; }
  [[nodiscard]] bool even() const { return map.key_points().empty(); }
  [[nodiscard]] bool keeps_speed() const { return even() && tempo == Ratio(); }
};

}  // namespace tsm::conform
