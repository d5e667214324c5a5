#pragma once

#include "stream/engine.h"

namespace tsm {

/// The default method; docs/internals/stretcher.md explains it.
std::unique_ptr<Engine> make_auto_engine(Format format, const StretchSettings& settings);

}  // namespace tsm
