#pragma once

#include "plan/plan.h"

namespace tsm::conform {

/// Reads the finished file at `path` back and compares it with its plan. Throws a Failure that names the
/// cause if it must not be kept, and warns of the tags, flags and chapters that its container did not take.
///
/// A small file is read whole. In a large one it seeks to the start, the middle and the end of each track, so
/// that the cost does not grow with the size.
void verify(const FilePlan& plan, std::span<const WrittenTrack> written, const std::string& path,
            Notes& notes);

}  // namespace tsm::conform
