#pragma once

#include <optional>
#include <span>
#include <vector>

namespace tsm {

/// Solves T x = y for a symmetric, positive definite Toeplitz matrix, by Levinson's recursion (1947).
class ToeplitzSolver {
 public:
  explicit ToeplitzSolver(int max_size);

  /// `row` is the first row of T, and is taken to go on with zeros. Returns false if rounding has left T
  /// singular; the results then cover the unknowns up to that point, and are 0 for the rest.
  bool solve(std::span<const double> row, std::span<const double> y) noexcept;

  /// The same an unknown at a time, for up to `size` of them.
  void begin(std::span<const double> row, int size) noexcept;
  /// Takes the next value of y. Returns how much x . y grows, or nothing if T is singular.
  std::optional<double> add_unknown(double y) noexcept;

  [[nodiscard]] std::span<const double> solution() const noexcept { return std::span(x_).first(size_); }

 private:
  int size_ = 0;
  int known_ = 0;
  int band_ = 0;
  double pivot_ = 0;
  std::vector<double> reversed_row_;
  std::vector<double> forward_;
  std::vector<double> backward_;
  std::vector<double> x_;
};

}  // namespace tsm
