#pragma once

#include "pitch/factor_curve.h"
#include "stream/engine.h"

// Engines that keep time as it is, and move either the harmonics or their envelope by a factor. The curve
// outlives the engine.
namespace tsm {

/// Moves the envelope over fixed harmonics.
std::unique_ptr<Engine> make_formant_engine(Format format, const FactorCurve& factor);

/// Moves the harmonics of voiced audio, by spacing its periods anew.
std::unique_ptr<Engine> make_psola_shift_engine(Format format, const FactorCurve& factor);

/// Moves each spectral peak, and gives it the level of the envelope at its new place.
std::unique_ptr<Engine> make_spectral_shift_engine(Format format, const FactorCurve& factor);

}  // namespace tsm
