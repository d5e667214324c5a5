#pragma once

#include "stretch/auto/ladder.h"

namespace tsm::kernels {

/// Makes the ladder of the even nodes that has the same solution there as `all`, whose count is odd.
void remove_odd_nodes(const Ladder::Nodes& all, Ladder::Nodes& even, Ladder::Nodes& odd) noexcept;

/// Fills `all` with the solution, given that of its even nodes.
void restore_odd_nodes(const Ladder::Nodes& even, const Ladder::Nodes& odd, Ladder::Nodes& all) noexcept;

}  // namespace tsm::kernels
