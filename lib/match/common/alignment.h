#pragma once

#include <vector>

namespace tsm::match {

/// One moment, in the seconds of the dub and of the film.
struct Point {
  double dub = 0;
  double film = 0;
  /// How precisely it was measured, up to 1.
  double weight = 1;
  bool by_video = false;
};

/// How one unbroken piece of the dub runs against the film: straight between the knots, and at `tempo`
/// outside.
struct Alignment {
  double tempo = 1;
  /// One, unless the piece drifts.
  std::vector<Point> knots;
  /// Where it was seen; never empty.
  std::vector<Point> points;

  [[nodiscard]] double film_at(double dub) const noexcept;
  [[nodiscard]] double dub_at(double film) const noexcept;
  [[nodiscard]] double tempo_at(double dub) const noexcept;
};

/// The middle value, or 0 of none.
double median_of(std::vector<double> values);

}  // namespace tsm::match
