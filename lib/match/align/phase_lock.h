#pragma once

#include <optional>

#include "match/align/alignment_fit.h"
#include "match/features/compact_audio.h"

namespace tsm::match {

/// A dub that was only resampled still has the film's waveform, which places it to a fraction of a
/// millisecond. Measures a fit again by that. Nothing if the dub was stretched.
std::optional<AlignmentFit> fit_by_waveform(const CompactAudio& dub, const CompactAudio& film,
                                            const AlignmentFit& rough);

}  // namespace tsm::match
