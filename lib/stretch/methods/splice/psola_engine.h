#pragma once

#include "stream/engine.h"

namespace tsm {

/// Pitch-synchronous overlap-add (Moulines and Charpentier 1990): grains of two periods around pitch marks
/// are repeated or left out.
std::unique_ptr<Engine> make_psola_engine(Format format, const StretchSettings& settings);

}  // namespace tsm
