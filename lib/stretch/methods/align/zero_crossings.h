#pragma once

#include "stretch/methods/align/aligner.h"

// The aligners that work on zero crossings.
namespace tsm {

/// Envelope matching (Wong and Au 1998): the correlation of the signs.
std::unique_ptr<Aligner> make_envelope_aligner(int longest);

/// Modified envelope matching (Wong and Au 2002): fewer crossings, and a second look at the best lags.
std::unique_ptr<Aligner> make_modified_envelope_aligner(Format format, int longest);

/// Global and local search (Yim and Pawate 1996).
std::unique_ptr<Aligner> make_global_local_aligner(int longest);

}  // namespace tsm
