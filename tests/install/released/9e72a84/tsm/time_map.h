#pragma once

#include <chrono>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tsm/export.h"
#include "tsm/ratio.h"

namespace tsm {

/// Says which output time belongs to each input time: straight lines from (0, 0) through the key points,
/// and a constant tempo after the last. Two points with one input time insert silence, and two with one
/// output time cut the input between them. So a first point (0, t) is a delay, and (t, 0) drops the start.
class TSM_API TimeMap {
 public:
  using Time = std::chrono::nanoseconds;
  struct KeyPoint {
    Time input;
    Time output;
  };

  TimeMap() = default;
  /// Throws std::invalid_argument unless from point to point one time rises and the other stands still, or
  /// both rise at a tempo of 0.05 to 32, and they end within 1000 hours.
  explicit TimeMap(std::vector<KeyPoint> key_points);

  /// Reads the text form that docs/uneven.md describes. Both throw std::invalid_argument with the cause and
  /// its line; load() names the file too.
  static TimeMap parse(std::string_view bytes);
  static TimeMap load(const std::string& path);

  [[nodiscard]] std::span<const KeyPoint> key_points() const noexcept { return key_points_; }

  /// Whether it neither inserts nor cuts.
  [[nodiscard]] bool is_continuous() const noexcept;
  /// Whether `input` lies in a cut, which includes its start and not its end.
  [[nodiscard]] bool cuts(Time input) const noexcept;

  /// `tempo` applies after the last key point, and before time 0. Where the map jumps, both give the time
  /// after the jump. All that is cut has the output time of the join.
  [[nodiscard]] Time output_time(Time input, Ratio tempo) const noexcept;
  [[nodiscard]] Time input_time(Time output, Ratio tempo) const noexcept;
  /// As output_time(), but before an insert at `input`: where a subtitle ends, or a processor's output
  /// starts.
  [[nodiscard]] Time earliest_output_time(Time input, Ratio tempo) const noexcept;

  /// The same map with all output `delay` later. What a negative delay takes to before time 0 is cut.
  /// Throws as the constructor does.
  [[nodiscard]] TimeMap delayed(Time delay, Ratio tempo) const;

 private:
  std::vector<KeyPoint> key_points_;
};

}  // namespace tsm
