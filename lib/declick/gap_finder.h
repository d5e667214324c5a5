#pragma once

#include <optional>

#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// The first run of zeros that starts in `range` and is no longer than the longest gap.
std::optional<Extent> find_gap(const Sizes& sizes, Track heard, Extent range) noexcept;

}  // namespace tsm::declick
