#pragma once

#include "match/search.h"

namespace tsm::conform {

/// An SVG image: the two timelines with their pieces linked, and below them the offset along the film.
std::string match_plot(const Finding& finding, const std::string& dub_name, const std::string& film_name);

}  // namespace tsm::conform
