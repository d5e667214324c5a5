#pragma once

#include <functional>

#include "stream/engine.h"
#include "support/signals.h"

namespace tsm::testing {

/// The mono output of a Stretcher.
Samples stretched(const Samples& input, int rate, const StretchSettings& settings);

FrameMap steady_map(double tempo);

/// Runs an engine over mono input without the driver, so that it can be watched: `after_render` gets the
/// number of frames made. Each input sample is `out_of_reach` while the engine's reach does not cover it, if
/// that is set.
Samples run_engine(Engine& engine, const Samples& input, const FrameMap& map,
                   const std::function<void(int)>& after_render = {},
                   std::optional<float> out_of_reach = std::nullopt);

}  // namespace tsm::testing
