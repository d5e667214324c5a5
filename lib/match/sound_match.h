#pragma once

#include <optional>

#include "match/compact_sound.h"
#include "match/course_fit.h"
#include "match/fingerprint.h"

namespace tsm::match {

/// The fine structure of the spectrum, with all frequencies divided by `pitch`. `sound` outlives the result.
CellSource spectrum_cells(const CompactSound& sound, double pitch);

struct SoundMatch {
  CourseFit fit;
  double pitch = 1;
  /// Whether the dub has the film's waveform.
  bool phase_locked = false;
};

/// Nothing if no sound is shared.
std::optional<SoundMatch> match_sound(const CompactSound& dub, const CompactSound& film);

}  // namespace tsm::match
