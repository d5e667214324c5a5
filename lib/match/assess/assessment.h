#pragma once

#include <span>
#include <vector>

#include "match/join/joins.h"
#include "tsm/match.h"

namespace tsm::match {

struct Doubt {
  Region region;
  DetailedMatch::Cause cause;
  /// How many seconds the dub may be off there.
  double max_error;
};

/// How far a fit can be trusted.
struct Assessment {
  /// In rising order, with no overlap.
  std::vector<Doubt> doubts;
  /// By piece: the share of its audio that is confirmed and not in doubt.
  std::vector<double> confidences;
  /// The seconds of the film that evidence of any kind confirms.
  double confirmed_seconds = 0;
  /// Whether the two are releases of one film, and do not only share a logo or a theme.
  bool same_film = false;
};

/// `pieces` is not empty.
Assessment assess(const Tracks& tracks, std::span<const Piece> pieces);

}  // namespace tsm::match
