#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>

#include "tsm/time_map.h"

namespace tsm::conform {

using Time = TimeMap::Time;

/// Above any film or audiobook, and far below where the arithmetic overflows.
inline constexpr Time longest_time = std::chrono::hours(1000);

inline double to_seconds(Time time) { return std::chrono::duration<double>(time).count(); }
inline Time from_seconds(double seconds) { return Time(std::llround(seconds * 1e9)); }

struct TimeSpan {
  Time start;
  Time end;
};

/// The one clock for video, audio, subtitles and chapters: turns an input time into its output time.
struct Timeline {
  Ratio tempo;
  TimeMap map;
  /// Room at the start for frames that the input hides and the output cannot.
  Time lead{};
  /// The output's frame rate, where it is known, for subtitles and audio files that state one.
  std::optional<Ratio> frame_rate{};
  /// The input's, where it is known, for timecodes that audio files state in samples.
  std::optional<Ratio> input_frame_rate{};

  /// After an insert at `input`. All that is cut has the time of the join.
  [[nodiscard]] Time operator()(Time input) const {
    const Time delay = input < Time() ? map.output_time(Time(), tempo) : Time();
    return map.output_time(input, tempo) + delay + lead;
  }
  /// Before an insert at `input`.
  [[nodiscard]] Time earliest(Time input) const { return map.earliest_output_time(input, tempo) + lead; }
  /// When a subtitle shows: nothing if all of it is cut, and the longer side of an insert that falls into it.
  [[nodiscard]] std::optional<TimeSpan> shown(TimeSpan input) const;

  [[nodiscard]] bool even() const { return map.key_points().empty(); }
  /// Whether the speed is `tempo` all through, after any delay.
  [[nodiscard]] bool steady() const {
    const auto points = map.key_points();
    return std::ranges::all_of(points, [](const auto& point) { return point.input == Time(); }) ||
           std::ranges::all_of(points, [](const auto& point) { return point.output == Time(); });
  }
  [[nodiscard]] bool keeps_speed() const { return even() && tempo == Ratio(); }
};

}  // namespace tsm::conform
