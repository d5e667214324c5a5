#pragma once

#include "stream/engine.h"

namespace tsm {

/// Throws std::invalid_argument if the method cannot work with these settings.
std::unique_ptr<Engine> make_engine(Format format, const StretchSettings& settings);

}  // namespace tsm
