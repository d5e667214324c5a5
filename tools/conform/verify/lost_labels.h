#pragma once

#include "plan/plan.h"

namespace tsm::conform {

/// A track of a plan, and what became of it.
struct FoundTrack {
  const TrackPlan* plan;
  /// Its place in the planned header.
  int output;
  /// Null if the finished file lacks it.
  const AVStream* stream;
};

/// Muxers leave out in silence what they have no place for, and what that is varies with their version. So
/// this warns of each tag, flag, chapter and attachment of the plan that the finished file lacks.
void warn_of_lost_labels(const FilePlan& plan, std::span<const FoundTrack> tracks, const Input& file,
                         Notes& notes);

}  // namespace tsm::conform
