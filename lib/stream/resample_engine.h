#pragma once

#include "stream/engine.h"

namespace tsm {

/// Plays faster or slower as a tape does: the pitch follows the speed.
std::unique_ptr<Engine> make_resample_engine(Format format, const StretchSettings& settings);

/// The same for streams that may be joined end to end. The output starts on the input's first frame, leads
/// into the frame after its last, and does not ring at either end.
std::unique_ptr<Engine> make_gapless_resample_engine(Format format);

}  // namespace tsm
