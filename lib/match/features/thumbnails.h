#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

#include "match/features/fingerprint.h"
#include "tsm/match.h"

namespace tsm::match {

/// A part of the frame, in shares of its width and height.
struct Crop {
  double left = 0;
  double top = 0;
  double width = 1;
  double height = 1;
};

/// A film's video frames, or some of them, each in a few hundred bytes.
class Thumbnails {
 public:
  void add(double seconds, const Recording::Picture& picture);

  [[nodiscard]] bool empty() const noexcept { return times_.empty(); }
  [[nodiscard]] double end_seconds() const noexcept { return times_.empty() ? 0 : times_.back(); }
  /// What lies within the black bars.
  [[nodiscard]] Crop content() const;
  /// Width over height, as shown.
  [[nodiscard]] double aspect_of(const Crop& crop) const noexcept {
    return aspect_ * crop.width / crop.height;
  }
  /// The local contrast within `crop`. This object outlives the result.
  [[nodiscard]] CellSource cells(const Crop& crop) const;

 private:
  static constexpr int columns = 32;
  static constexpr int rows = 24;
  // Bars are measured this many times as finely.
  static constexpr int fineness = 4;
  using Thumbnail = std::array<std::uint8_t, static_cast<std::size_t>(columns) * rows>;

  bool read(double seconds, const Crop& crop, Cells& cells) const;

  std::vector<double> times_;
  std::deque<Thumbnail> thumbnails_;
  // In how many frames each line is not black.
  std::array<int, static_cast<std::size_t>(columns) * fineness> lit_columns_{};
  std::array<int, static_cast<std::size_t>(rows) * fineness> lit_rows_{};
  double aspect_ = 1;
};

}  // namespace tsm::match
