#pragma once

#include <optional>

#include "match/align/alignment_fit.h"
#include "match/features/compact_audio.h"
#include "match/features/fingerprint.h"

namespace tsm::match {

/// The fine structure of the spectrum, with all frequencies divided by `pitch`. `audio` outlives the result.
CellSource spectrum_cells(const CompactAudio& audio, double pitch);

struct AudioMatch {
  AlignmentFit fit;
  double pitch = 1;
  /// Whether the dub has the film's waveform.
  bool phase_locked = false;
};

/// Nothing if no audio is shared.
std::optional<AudioMatch> match_audio(const CompactAudio& dub, const CompactAudio& film);

}  // namespace tsm::match
