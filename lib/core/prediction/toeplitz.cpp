#include "core/prediction/toeplitz.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "core/prediction/precise_kernels.h"

namespace tsm {

ToeplitzSolver::ToeplitzSolver(int max_size)
    : reversed_row_(max_size), forward_(max_size), backward_(max_size), x_(max_size) {}

bool ToeplitzSolver::solve(std::span<const double> row, std::span<const double> y) noexcept {
  begin(row, static_cast<int>(y.size()));
  return std::ranges::all_of(y, [this](double value) { return add_unknown(value).has_value(); });
}

void ToeplitzSolver::begin(std::span<const double> row, int size) noexcept {
  assert(size > 0 && size <= std::ssize(x_));
  size_ = size;
  known_ = 0;
  band_ = std::min(size, static_cast<int>(row.size())) - 1;
  for (auto* values : {&forward_, &backward_, &x_}) std::fill_n(values->begin(), size, 0.0);
  std::reverse_copy(row.begin() + 1, row.begin() + 1 + band_, reversed_row_.begin());
  forward_[0] = backward_[size - 1] = 1;
  pivot_ = row[0];
}

std::optional<double> ToeplitzSolver::add_unknown(double y) noexcept {
  assert(known_ < size_);
  const int reach = std::min(known_, band_);
  const double* left_of_diagonal = &reversed_row_[band_ - reach];
  double* backward = &backward_[size_ - 1 - known_];
  if (known_ > 0) {
    const double reflection = -precise::dot(left_of_diagonal, &forward_[known_ - reach], reach) / pivot_;
    if (!(std::abs(reflection) < 1)) return std::nullopt;
    precise::cross_add(forward_.data(), backward, reflection, known_ + 1);
    pivot_ *= 1 - reflection * reflection;
  }
  const double unexplained = y - precise::dot(left_of_diagonal, &x_[known_ - reach], reach);
  precise::add_scaled(backward, unexplained / pivot_, x_.data(), ++known_);
  return unexplained * unexplained / pivot_;
}

}  // namespace tsm
