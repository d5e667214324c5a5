#pragma once

#include "match/align/reels.h"

/// Anchors are points that the user gives, in rising order of both the dub and the film.
namespace tsm::match {

/// Makes the layout pass through each anchor, and drops what contradicts one. Where shared audio or video
/// nearly agrees with an anchor, it is the more exact and stays as it is.
void apply_anchors(std::span<const Point> anchors, Layout& layout);

/// For tracks in which nothing was found: straight lines from anchor to anchor, or a cut where that would
/// take an implausible speed.
Layout layout_of_anchors(std::span<const Point> anchors);

}  // namespace tsm::match
