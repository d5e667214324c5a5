#pragma once

#include "match/features/compact_audio.h"
#include "match/features/fingerprint.h"

namespace tsm::match {

/// The fine structure of the spectrum, with all frequencies divided by `pitch`. `audio` outlives the result.
CellSource spectrum_cells(const CompactAudio& audio, double pitch);

}  // namespace tsm::match
