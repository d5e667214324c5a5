#pragma once

#include <optional>

#include "match/compact_sound.h"
#include "match/course_fit.h"

namespace tsm::match {

/// A dub that was only resampled still has the film's waveform, which places it to a fraction of a
/// millisecond. Measures a fit again by that. Nothing if the dub was stretched.
std::optional<CourseFit> fit_by_waveform(const CompactSound& dub, const CompactSound& film,
                                         const CourseFit& rough);

}  // namespace tsm::match
