#include "core/prediction/cholesky.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "core/prediction/precise_kernels.h"

namespace tsm {

BandedCholesky::BandedCholesky(int max_size) : factor_(max_size * max_size) {}

bool BandedCholesky::solve(std::span<const double> row, std::span<const double> diagonal,
                           std::span<const double> y, std::span<double> x) noexcept {
  const int size = static_cast<int>(y.size());
  const int band = static_cast<int>(row.size());
  assert(size * size <= std::ssize(factor_));
  const auto from_diagonal = [&](int i) { return &factor_[i * size + i]; };
  const auto width = [&](int i) { return std::min(band, size - i); };

  for (int i = 0; i < size; ++i) {
    double* own = from_diagonal(i);
    std::fill(std::copy_n(row.begin(), width(i), own), own + size - i, 0.0);
    own[0] += diagonal[i];
    const int above = std::min(i, band - 1);
    precise::eliminate(own - above * size, size, above, own, width(i));
    if (!(own[0] > 0)) return false;
    own[0] = 1 / std::sqrt(own[0]);
    std::for_each(own + 1, own + width(i), [scale = own[0]](double& value) { value *= scale; });
  }
  std::ranges::copy(y, x.begin());
  for (int i = 0; i < size; ++i) {
    const double* own = from_diagonal(i);
    x[i] *= own[0];
    precise::add_scaled(own + 1, -x[i], x.data() + i + 1, width(i) - 1);
  }
  for (int i = size - 1; i >= 0; --i) {
    const double* own = from_diagonal(i);
    x[i] = (x[i] - precise::dot(own + 1, x.data() + i + 1, width(i) - 1)) * own[0];
  }
  return true;
}

}  // namespace tsm
