#include "stretch/auto/tridiagonal_solver.h"

#include "stretch/auto/tridiagonal_kernels.h"

namespace tsm {
namespace {

// With fewer nodes than this, vectors would be half empty.
constexpr int fewest_nodes_to_reduce = 33;

void eliminate_in_turn(TridiagonalSolver::Nodes& nodes) {
  for (int k = 0; k < nodes.count; ++k) {
    const float scale = 1 / (nodes.weight[k] + nodes.link[k]);
    const float onward = nodes.link[k] * scale;
    if (k + 1 < nodes.count) {
      nodes.weight[k + 1] += onward * nodes.weight[k];
      nodes.real[k + 1] += onward * nodes.real[k];
      nodes.imag[k + 1] += onward * nodes.imag[k];
    }
    nodes.link[k] = onward;
    nodes.real[k] *= scale;
    nodes.imag[k] *= scale;
  }
  for (int k = nodes.count - 2; k >= 0; --k) {
    nodes.real[k] += nodes.link[k] * nodes.real[k + 1];
    nodes.imag[k] += nodes.link[k] * nodes.imag[k + 1];
  }
}

}  // namespace

// The second half of each array is room to work in.
TridiagonalSolver::Nodes::Nodes(int count)
    : count(count), weight(2 * count), link(count), real(2 * count), imag(2 * count) {}

TridiagonalSolver::TridiagonalSolver(int count) {
  levels_.emplace_back(count);
  for (; count >= fewest_nodes_to_reduce; count = count / 2 + 1) {
    levels_.emplace_back(count / 2 + 1);
    removed_.emplace_back(count / 2);
  }
}

void TridiagonalSolver::solve() noexcept {
  std::size_t level = 0;
  for (; levels_[level].count >= fewest_nodes_to_reduce && levels_[level].count % 2 == 1; ++level) {
    removed_[level].count = levels_[level].count / 2;
    levels_[level + 1].count = removed_[level].count + 1;
    kernels::remove_odd_nodes(levels_[level], levels_[level + 1], removed_[level]);
  }
  eliminate_in_turn(levels_[level]);
  while (level-- > 0) kernels::restore_odd_nodes(levels_[level + 1], removed_[level], levels_[level]);
}

}  // namespace tsm
