#pragma once

#include <optional>

#include "match/common/alignment.h"
#include "match/features/fingerprint.h"

namespace tsm::match {

struct Speed {
  /// Seconds of the dub in a second of the film.
  double tempo = 1;
  /// The dub's frequencies over the film's.
  double pitch = 1;
};

/// Whether any transfer could have changed the speed by this much.
inline bool is_plausible_tempo(double tempo) { return tempo > 0.78 && tempo < 1.28; }

struct SpeedSearch {
  static constexpr int most_sweeps = 8;

  /// The dub's cells, with its pitch divided by the argument.
  std::function<CellSource(double pitch)> dub;
  const FilmPrints& film;
  Region region;
  /// False for video.
  bool has_pitch = true;
  /// These are tried along with the usual speeds.
  std::vector<Speed> likely = {};
  /// How many probes may be tried at the rare speeds too, which is most of the cost.
  int sweeps = most_sweeps;
  /// The half of the dub in which this is higher is probed first.
  std::function<double(double seconds)> promise = {};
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
