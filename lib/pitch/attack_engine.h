#pragma once

#include "pitch/factor_curve.h"
#include "stream/engine.h"

namespace tsm {

/// A stretcher plays each attack at its own speed, so resampling by a factor would make it that much shorter.
/// This engine keeps time, and reshapes the treble of each attack to die away that much more slowly first.
/// The curve outlives the engine.
std::unique_ptr<Engine> make_attack_engine(Format format, const FactorCurve& factor);

}  // namespace tsm
