#pragma once

#include "containers/container.h"
#include "options.h"
#include "plan/part.h"

/// Works out from the options what each file gives to the output.
namespace tsm::conform {

/// The input's chosen tracks, with no timeline yet.
Part part_of_input(const Options& options, const Source& input, const Container& container, Report& report);
/// For --mux: all of the film, as it is.
Part part_of_film(const Source& film);

}  // namespace tsm::conform
