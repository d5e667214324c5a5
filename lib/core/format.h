#pragma once

#include <cmath>

#include "tsm/processor.h"

namespace tsm {

/// Returns `format`, or throws std::invalid_argument if it is past the limits.
Format checked(Format format);

inline int frames_in(double seconds, Format format) noexcept {
  return static_cast<int>(std::lround(seconds * format.sample_rate));
}

}  // namespace tsm
