#pragma once

#include "plan/plan.h"

namespace tsm::conform {

/// Masters carry one mix as several tracks, whose image falls apart if they are stretched apart. This puts
/// each audio track that is encoded anew into one mix. A track that the user puts into a mix and leaves out
/// of the output gets a plan too, so that a later run which writes it treats the mix in the same way. Throws
/// a Failure for a choice that cannot be met.
std::vector<Mix> plan_mixes(std::vector<FilePlan>& files);

}  // namespace tsm::conform
