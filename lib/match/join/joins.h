#pragma once

#include <vector>

#include "match/join/evidence.h"

namespace tsm::match {

/// An alignment with its ends, in the film's seconds.
struct Piece {
  Alignment alignment;
  double begin = 0;
  double end = 0;
  /// Outside these, the piece runs on only because nothing shows that it should not.
  double sure_begin = 0;
  double sure_end = 0;
};

/// Finds where each alignment ends and the next begins. The pieces overlap in neither the dub nor the film,
/// and leave out audio of both only where the two are shown to differ.
std::vector<Piece> place_joins(EvidenceMeter& meter, std::vector<Alignment> alignments);

}  // namespace tsm::match
