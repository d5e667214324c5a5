#pragma once

#include "match/search/dialogue_model.h"

namespace tsm::match {

struct DialoguePath {
  /// The pieces that continue neither neighbour.
  std::vector<Alignment> alignments;
  double score = 0;
};

/// The likeliest way for the dub's phrases to lead through a region from one alignment to the next, with any
/// number of cuts (Viterbi 1967). Either may be null. New pieces run at `tempo`.
DialoguePath follow_dialogue(const DialogueModel& model, const Region& region, const Alignment* before,
                             const Alignment* after, double tempo);

}  // namespace tsm::match
