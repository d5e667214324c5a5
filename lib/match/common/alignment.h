#pragma once

#include <span>
#include <vector>

#include "tsm/match.h"

namespace tsm::match {

/// In seconds.
struct Span {
  double begin = 0;
  double end = 0;

  [[nodiscard]] double length() const noexcept { return end - begin; }
};

/// A span of the dub, and the span of the film in which it must lie if it is there at all.
struct Region {
  Span dub;
  Span film;
};

/// What showed that a time in the dub is a time in the film, the most precise first.
using Basis = DetailedMatch::Basis;

/// One moment, in the seconds of the dub and of the film.
struct Point {
  double dub = 0;
  double film = 0;
  /// How precisely it was measured, up to 1.
  double weight = 1;
  Basis basis = Basis::audio;
};

/// How one unbroken piece of the dub runs against the film: straight between the knots, and at `tempo`
/// outside.
struct Alignment {
  double tempo = 1;
  /// One, unless the piece drifts.
  std::vector<Point> knots;
  /// Where it was found; never empty.
  std::vector<Point> points;
  /// The index of the reel whose speed and pitch it has.
  std::size_t reel = 0;
  /// How many seconds it may be off as a whole. Only dialogue is so imprecise that this is not 0.
  double uncertainty = 0;

  [[nodiscard]] double film_at(double dub) const noexcept;
  [[nodiscard]] double dub_at(double film) const noexcept;
  [[nodiscard]] double tempo_at(double dub) const noexcept;
  /// The most precise basis of any of its points.
  [[nodiscard]] Basis basis() const noexcept;
};

/// A second of an alignment, from a time in the film on.
struct Excerpt {
  const Alignment* alignment;
  double film;
};

/// What lies between the points of two alignments. Null stands for the start or the end of `whole`.
Region region_between(const Alignment* before, const Alignment* after, const Region& whole);

/// Whether a point lies on the same side of every anchor in both the dub and the film.
bool agrees_with(std::span<const Point> anchors, const Point& point);

double weight_of(std::span<const Point> points);
/// The middle value, or 0 of none.
double median_of(std::vector<double> values);

}  // namespace tsm::match
