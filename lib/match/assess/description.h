#pragma once

#include "match/assess/assessment.h"

namespace tsm::match {

/// The result in the public types, with its time map. `video` may be null.
DetailedMatch describe(const Region& whole, const Layout& layout, std::span<const Piece> pieces,
                       const Assessment& assessment, const VideoMatch* video);

}  // namespace tsm::match
