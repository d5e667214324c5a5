#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tsm/export.h"

namespace tsm {

/// The spectrum of a noise, in terms that hold at any sample rate. docs/denoise.md gives the file format.
class TSM_API NoiseProfile {
 public:
  struct Point {
    double hertz;
    /// Mean square per hertz, in dB, where full scale is 1.
    double level_db;
  };

  static constexpr std::size_t max_points = 20000;
  static constexpr std::size_t max_file_bytes = 2 << 20;
  static constexpr double highest_hertz = 1e6;
  static constexpr double lowest_level_db = -300;
  static constexpr double highest_level_db = 100;

  /// Throws std::invalid_argument unless there are 2 to max_points points, within the limits above and with
  /// rising frequencies.
  explicit NoiseProfile(std::vector<Point> points);

  /// Takes the bytes of a file. Throws std::invalid_argument with the line and the cause.
  static NoiseProfile parse(std::string_view bytes);
  /// Throws std::invalid_argument with the file's name and the cause.
  static NoiseProfile load(const std::string& path);

  [[nodiscard]] std::span<const Point> points() const noexcept { return points_; }
  [[nodiscard]] std::string text() const;
  /// Replaces the file in one step, or throws std::runtime_error and leaves it as it was.
  void save(const std::string& path) const;

 private:
  std::vector<Point> points_;
};

}  // namespace tsm
