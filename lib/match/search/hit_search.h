#pragma once

#include <vector>

#include "match/common/alignment.h"
#include "match/features/fingerprint.h"

namespace tsm::match {

/// Finds each second of a region of the dub in the film where it can be found, in rising order of both and in
/// agreement with the anchors. `tempo` is good to 0.2 %, and `known` are some moments that the two share. The
/// time taken grows about linearly with the length.
std::vector<Point> find_points(const CellSource& dub, const FilmPrints& film, const Region& region,
                               double tempo, std::span<const Point> known,
                               std::span<const Point> anchors = {});

}  // namespace tsm::match
