#pragma once

#include "plan/part.h"

namespace tsm::conform {

/// Makes the film's own audio play where the part's timeline leaves its tracks silent, and after their end.
void fill_from_film(Part& part, const Source& film);

}  // namespace tsm::conform
