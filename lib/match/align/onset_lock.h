#pragma once

#include "match/common/alignment.h"
#include "match/features/compact_audio.h"

namespace tsm::match {

/// Moves an alignment by up to some 30 ms, to where the onsets of the two tracks agree best. Fingerprints go
/// mostly by held notes, which a stretcher may have moved further than the transients by which sync is
/// judged.
void shift_to_onsets(const CompactAudio& dub, const CompactAudio& film, double pitch, Alignment& alignment);

}  // namespace tsm::match
