#include "core/prediction/toeplitz.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "core/prediction/precise_kernels.h"

namespace tsm {

ToeplitzSolver::ToeplitzSolver(int max_size)
    : reversed_row_(max_size), forward_(max_size), backward_(max_size), x_(max_size), gains_(max_size) {}

bool ToeplitzSolver::solve(std::span<const double> row, std::span<const double> y) noexcept {
  assert(!y.empty() && y.size() <= x_.size());
  size_ = static_cast<int>(y.size());
  const int last = size_ - 1;
  for (auto* values : {&reversed_row_, &forward_, &backward_, &x_, &gains_}) {
    std::fill_n(values->begin(), size_, 0.0);
  }
  for (int i = 0; i < std::min<int>(size_, std::ssize(row)); ++i) reversed_row_[last - i] = row[i];

  forward_[0] = backward_[last] = 1;
  double pivot = row[0];
  for (int known = 0; known < size_; ++known) {
    const double* left_of_diagonal = &reversed_row_[last - known];
    double* backward = &backward_[last - known];
    if (known > 0) {
      const double reflection = -precise::dot(left_of_diagonal, forward_.data(), known) / pivot;
      if (!(std::abs(reflection) < 1)) return false;
      precise::cross_add(forward_.data(), backward, reflection, known + 1);
      pivot *= 1 - reflection * reflection;
    }
    const double unexplained = y[known] - precise::dot(left_of_diagonal, x_.data(), known);
    precise::add_scaled(backward, unexplained / pivot, x_.data(), known + 1);
    gains_[known] = unexplained * unexplained / pivot;
  }
  return true;
}

}  // namespace tsm
