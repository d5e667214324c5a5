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
/// and a constant tempo after the last.
class TSM_API TimeMap {
 public:
  using Time = std::chrono::nanoseconds;
  struct KeyPoint {
    Time input;
    Time output;
  };

  TimeMap() = default;
  /// Throws std::invalid_argument unless both times rise from point to point, at a tempo of 0.05 to 32,
  /// and end within 1000 hours.
  explicit TimeMap(std::vector<KeyPoint> key_points);

  /// Reads the text form that docs/uneven.md describes. Both throw std::invalid_argument with the cause and
  /// its line; load() names the file too.
  static TimeMap parse(std::string_view bytes);
  static TimeMap load(const std::string& path);

  [[nodiscard]] std::span<const KeyPoint> key_points() const noexcept { return key_points_; }

  /// `tempo` applies after the last key point, and before time 0.
  [[nodiscard]] Time output_time(Time input, Ratio tempo) const noexcept;
  [[nodiscard]] Time input_time(Time output, Ratio tempo) const noexcept;

 private:
  std::vector<KeyPoint> key_points_;
};

}  // namespace tsm
