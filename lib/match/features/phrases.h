#pragma once

#include <vector>

#include "match/features/levels.h"

namespace tsm::match {

/// Speech between two pauses, in seconds.
struct Phrase {
  double begin = 0;
  double end = 0;
  double pause_before = 0;
  double pause_after = 0;
};

/// Goes by the level alone, so a loud effect is a phrase too, and speech under loud music is none.
std::vector<Phrase> find_phrases(const Levels& levels, double seconds);

}  // namespace tsm::match
