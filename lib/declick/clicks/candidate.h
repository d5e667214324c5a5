#pragma once

#include "declick/track.h"

namespace tsm::declick {

/// What could be a click.
struct Candidate {
  Extent extent;
  /// The spike by which it was found.
  std::int64_t peak = 0;
  double power = 0;
  /// The share of the band that it and the audio fill: under 1 if they were upsampled or filtered together.
  double bandwidth = 1;
};

}  // namespace tsm::declick
