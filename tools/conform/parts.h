#pragma once

#include "conversion.h"
#include "options.h"

/// Works out from the options what each file gives to the output.
namespace tsm::conform {

/// The input's chosen tracks. Unless a match is to be searched for, this says how time is to change.
Part part_of_input(const Options& options, const Source& input, const Container& container, Report& report);
/// For --mux: all of the film, as it is.
Part part_of_film(const Source& film);

}  // namespace tsm::conform
