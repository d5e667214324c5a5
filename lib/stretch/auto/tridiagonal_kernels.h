#pragma once

#include "stretch/auto/tridiagonal_solver.h"

namespace tsm::kernels {

/// Makes the system of the even nodes that has the same solution there as `all`, whose count is odd.
void remove_odd_nodes(const TridiagonalSolver::Nodes& all, TridiagonalSolver::Nodes& even,
                      TridiagonalSolver::Nodes& odd) noexcept;

/// Fills `all` with the solution, given that of its even nodes.
void restore_odd_nodes(const TridiagonalSolver::Nodes& even, const TridiagonalSolver::Nodes& odd,
                       TridiagonalSolver::Nodes& all) noexcept;

}  // namespace tsm::kernels
