#pragma once

#include <vector>

#include "match/common/alignment.h"
#include "match/features/fingerprint.h"

namespace tsm::match {

/// Finds each second of the dub in the film where it can be found, in rising order of both. `tempo` is good
/// to 0.2 %, and `known` are some moments that the two share. The time taken grows about linearly with the
/// length.
std::vector<Point> find_points(const CellSource& dub, double dub_seconds, const FilmPrints& film,
                               double tempo, std::span<const Point> known);

}  // namespace tsm::match
