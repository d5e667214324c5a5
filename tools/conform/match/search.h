#pragma once

#include "match/guide_tracks.h"
#include "match/match_options.h"
#include "tsm/match.h"

namespace tsm::conform {

struct Finding {
  DetailedMatch found;
  TrackPair tracks;
  /// If another of the dub's tracks was the guide: how much later the wanted one sounds, and its frequencies
  /// over the guide's.
  Time wanted_lag{};
  double wanted_pitch = 1;
  Time dub_length{};
  Time film_length{};
};

/// Decodes what is needed of both files and matches them. Throws a Failure if they are not the same film.
Finding search_for_match(const Source& dub, int wanted, const Source& film, const MatchOptions& options,
                         Report& report);

}  // namespace tsm::conform
