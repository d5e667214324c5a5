#pragma once

#include <span>
#include <vector>

namespace tsm {

/// Solves (T + D) x = y for a banded symmetric Toeplitz matrix and a diagonal one. Eigen's dense
/// factorisation would not use the band, and allocates at larger sizes.
class BandedCholesky {
 public:
  explicit BandedCholesky(int max_size);

  /// `row` is the first row of T, and is taken to go on with zeros. Returns false, and leaves `x` alone, if
  /// the sum is not positive definite.
  bool solve(std::span<const double> row, std::span<const double> diagonal, std::span<const double> y,
             std::span<double> x) noexcept;

 private:
  std::vector<double> factor_;  // a square, by rows: the upper triangle, with the diagonal inverted
};

}  // namespace tsm
