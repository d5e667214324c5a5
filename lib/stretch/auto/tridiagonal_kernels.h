#pragma once

#include "core/kernel.h"
#include "stretch/auto/tridiagonal_solver.h"

namespace tsm::kernels {

/// Makes the system of the even nodes that has the same solution there as `all`, whose count is odd.
extern Kernel<void(const TridiagonalSolver::Nodes& all, TridiagonalSolver::Nodes& even,
                   TridiagonalSolver::Nodes& odd) noexcept>
    remove_odd_nodes;

/// Fills `all` with the solution, given that of its even nodes.
extern Kernel<void(const TridiagonalSolver::Nodes& even, const TridiagonalSolver::Nodes& odd,
                   TridiagonalSolver::Nodes& all) noexcept>
    restore_odd_nodes;

}  // namespace tsm::kernels
