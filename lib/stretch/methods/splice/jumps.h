#pragma once

#include "stretch/methods/splice/splice_sizes.h"
#include "stretch/methods/splice/splicer.h"

// These play on until the output is too far from the time map, and then cut or repeat a piece whose length
// they find in the sound at hand. At tempos that such pieces cannot keep up with, they leap the rest.
namespace tsm {

/// Overlaps a frame with itself at the best lag of its autocorrelation (Laroche 1993).
std::unique_ptr<Splicer> make_laroche(const SpliceSizes& sizes);

/// Cross-fades two neighbouring frames of a fixed length (Suzuki and Misaki 1992).
std::unique_ptr<Splicer> make_suzuki(const SpliceSizes& sizes);

/// Overlaps a window of the output with itself, crest on crest, so that sound may be stretched many times
/// over before it leaves the window (Lawlor and Fagan 1999).
std::unique_ptr<Splicer> make_aola(const SpliceSizes& sizes);

}  // namespace tsm
