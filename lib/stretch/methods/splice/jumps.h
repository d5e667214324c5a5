#pragma once

#include "stretch/methods/splice/splice_sizes.h"
#include "stretch/methods/splice/splicer.h"

// These methods copy the input until the output is too far from the time map, and then cut or repeat a
// segment whose length depends on the signal. At tempos where such segments are too short to keep up, they
// jump the remaining distance.
namespace tsm {

/// Overlaps a frame with itself at the best lag of its autocorrelation (Laroche 1993).
std::unique_ptr<Splicer> make_laroche(const SpliceSizes& sizes);

/// Cross-fades two neighbouring frames of a fixed length (Suzuki and Misaki 1992).
std::unique_ptr<Splicer> make_suzuki(const SpliceSizes& sizes);

/// Overlaps a window of the output with itself, peak on peak, so that the same audio may be stretched several
/// times before it leaves the window (Lawlor and Fagan 1999).
std::unique_ptr<Splicer> make_aola(const SpliceSizes& sizes);

}  // namespace tsm
