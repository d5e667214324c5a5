#pragma once

#include "common/staged_file.h"
#include "containers/container.h"
#include "options.h"

namespace tsm::conform {

struct Fit {
  std::vector<Part> parts;
  /// The saved map and the plot. They appear together with the output, or alone after a dry run.
  std::vector<SideFile> files{};
};

/// Turns the input's part into those that lie on the film's timeline: by a search, or by the map that it has.
/// Tracks that are out of step with each other become parts of their own, and the subtitles' is the last.
/// `film` is null if none is named. Writes nothing.
Fit fit_to_film(Part part, const Source* film, const Container& container, const Options& options,
                Report& report);

}  // namespace tsm::conform
