#pragma once

#include "stretch/methods/splice/splice_sizes.h"
#include "stretch/methods/splice/splicer.h"

// Splices at even steps of the output.
namespace tsm {

/// Plain overlap-add: cut and splice with a cross-fade, exactly on the time map (Fairbanks 1954, Lee 1972).
std::unique_ptr<Splicer> make_ola(const SpliceSizes& sizes);

/// Takes the input segment near the time map that is most similar to the natural continuation (Verhelst and
/// Roelands 1993).
std::unique_ptr<Splicer> make_wsola(const SpliceSizes& sizes);

}  // namespace tsm
