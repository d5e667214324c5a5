#pragma once

#include "stretch/auto/grain_planner.h"
#include "stretch/auto/grain_sizes.h"

// How the phases of a grain are to be rotated, as pure functions of its plan and the tempo.
namespace tsm {

/// `voice` goes from 0 for music alone to 1 for speech.
Rotation rotation_for_long_window(const GrainPlan& plan, const Grain& grain, const GrainSizes& sizes,
                                  double tempo, float voice) noexcept;
Rotation rotation_for_short_window(const GrainPlan& plan, const Grain& grain, const GrainSizes& sizes,
                                   double tempo) noexcept;

}  // namespace tsm
