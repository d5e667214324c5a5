#pragma once

#include "stream/engine.h"

namespace tsm {

/// The phase vocoder (Flanagan and Golden 1966), with the phase locking that the settings name.
std::unique_ptr<Engine> make_vocoder_engine(Format format, const StretchSettings& settings);

/// SOLA's offset, then a locked vocoder that returns to the input's phases (Dorran 2005, chapter 7).
std::unique_ptr<Engine> make_hybrid_engine(Format format, const StretchSettings& settings);

/// Phases found by iteration from the magnitudes (Griffin and Lim 1984), a few frames at a time.
std::unique_ptr<Engine> make_iterative_engine(Format format, const StretchSettings& settings);

/// Tracked partials (McAulay and Quatieri 1986), noise (Serra 1990) and transients.
std::unique_ptr<Engine> make_sinusoidal_engine(Format format, const StretchSettings& settings);

/// Spectral expansion by a whole factor (Ferreira 1998). Throws std::invalid_argument for any other tempo.
std::unique_ptr<Engine> make_expansion_engine(Format format, const StretchSettings& settings);

}  // namespace tsm
