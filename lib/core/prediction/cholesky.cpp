#include "core/prediction/cholesky.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "core/prediction/precise_kernels.h"

namespace tsm {

BandedCholesky::BandedCholesky(int max_size) : factor_(max_size * (max_size + 1) / 2) {}

bool BandedCholesky::solve(std::span<const double> row, std::span<const double> diagonal,
                           std::span<const double> y, std::span<double> x) noexcept {
  const int size = static_cast<int>(y.size());
  assert(size * (size + 1) / 2 <= std::ssize(factor_));
  const auto factor_row = [this](int i) { return &factor_[i * (i + 1) / 2]; };
  const auto first_column = [&](int i) { return std::max(0, i + 1 - static_cast<int>(row.size())); };

  for (int i = 0; i < size; ++i) {
    const int first = first_column(i);
    double* own = factor_row(i);
    for (int j = first; j < i; ++j) {
      const double* earlier = factor_row(j);
      own[j] = (row[i - j] - precise::dot(own + first, earlier + first, j - first)) * earlier[j];
    }
    const double pivot = row[0] + diagonal[i] - precise::dot(own + first, own + first, i - first);
    if (!(pivot > 0)) return false;
    own[i] = 1 / std::sqrt(pivot);
  }
  for (int i = 0; i < size; ++i) {
    const int first = first_column(i);
    x[i] = (y[i] - precise::dot(factor_row(i) + first, &x[first], i - first)) * factor_row(i)[i];
  }
  for (int i = size - 1; i >= 0; --i) {
    const int first = first_column(i);
    x[i] *= factor_row(i)[i];
    precise::add_scaled(factor_row(i) + first, -x[i], &x[first], i - first);
  }
  return true;
}

}  // namespace tsm
