#pragma once

#include "stream/engine.h"

namespace tsm {

/// Plays faster or slower as a tape does: the pitch follows the speed.
std::unique_ptr<Engine> make_resample_engine(Format format, const StretchSettings& settings);

}  // namespace tsm
