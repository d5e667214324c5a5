#pragma once

#include <optional>

#include "match/features/fingerprint.h"

namespace tsm::match {

struct Speed {
  /// Seconds of the dub in a second of the film.
  double tempo = 1;
  /// The dub's frequencies over the film's.
  double pitch = 1;
};

struct SpeedSearch {
  /// The dub's cells, with its pitch divided by the argument.
  std::function<CellSource(double pitch)> dub;
  double dub_seconds = 0;
  const FilmPrints& film;
  /// False for pictures.
  bool has_pitch = true;
};

struct FoundSpeed {
  Speed speed;
  /// A moment that the two share, in the seconds of each.
  double dub = 0;
  double film = 0;
};

/// Looks for some seconds of the dub in the film, at the usual speeds first. The result is good to about 0.1
/// %.
std::optional<FoundSpeed> find_speed(const SpeedSearch& search);

}  // namespace tsm::match
