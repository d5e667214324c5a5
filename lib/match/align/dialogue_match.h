#pragma once

#include "match/align/reels.h"
#include "match/search/dialogue_model.h"

namespace tsm::match {

/// The times within a span of the film at which faint audio or video confirms an alignment.
using FaintEvidence = std::function<std::vector<double>(const Alignment&, Span film)>;

/// Adds the pieces that only the timing of the dialogue shows, between and around those that there are.
/// Voices may lag their own effects, so `faint` is asked first whether a neighbour runs on there.
void add_dialogue(const DialogueModel& model, const Region& whole, const FaintEvidence& faint,
                  Layout& layout);

/// For tracks that share nothing else: the dialogue at the speed that suits it best. It is
/// empty if none does.
Layout match_dialogue(const DialogueModel& model, const Region& whole);

}  // namespace tsm::match
