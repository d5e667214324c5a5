#pragma once

#include <vector>

#include "match/join/evidence.h"

namespace tsm::match {

/// An alignment with its ends, in the film's seconds.
struct Piece {
  Alignment alignment;
  double begin = 0;
  double end = 0;
  /// How far the joins may lie within it.
  double sure_begin = 0;
  double sure_end = 0;
};

/// Finds where each alignment ends and the next begins. The pieces overlap in neither the dub nor the film.
std::vector<Piece> place_joins(const Comparison& comparison, std::vector<Alignment> alignments);

}  // namespace tsm::match
