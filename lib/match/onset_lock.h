#pragma once

#include "match/compact_sound.h"
#include "match/course.h"

namespace tsm::match {

/// Moves a course by up to some 30 ms, to where the onsets of the two tracks agree best. Fingerprints go
/// mostly by held notes, which a stretcher may have moved further than the hits by which sync is judged.
void shift_to_onsets(const CompactSound& dub, const CompactSound& film, double pitch, Course& course);

}  // namespace tsm::match
