#pragma once

#include "common/report.h"
#include "options.h"

namespace tsm::conform {

/// Converts each input into the output folder, one after another or all as one mix. A conversion that fails
/// is reported and does not stop the rest. Throws a Failure at the end if any did.
void convert_into_folder(const Options& options, Report& report);

}  // namespace tsm::conform
