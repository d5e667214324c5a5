#pragma once

#include <vector>

#include "core/aligned.h"

namespace tsm {

/// Finds the complex values z that minimise
///   sum(weight[k] * |z[k] - target[k]|^2) + sum(link[k] * |z[k + 1] - z[k]|^2).
/// It takes out every second node again and again (cyclic reduction; Hockney, 1965), which unlike plain
/// elimination runs on vectors.
class TridiagonalSolver {
 public:
  /// `real` and `imag` hold weight * target before solve(), and z after it. Weights are above 0, and the last
  /// link is 0.
  struct Nodes {
    explicit Nodes(int count);

    int count;
    AlignedVector<float> weight;
    AlignedVector<float> link;
    AlignedVector<float> real;
    AlignedVector<float> imag;
  };

  /// Fastest when count - 1 has many factors of 2.
  explicit TridiagonalSolver(int count);

  /// To at most the count that it was made for.
  void resize(int count) noexcept { nodes().count = count; }
  Nodes& nodes() noexcept { return levels_.front(); }
  void solve() noexcept;

 private:
  std::vector<Nodes> levels_;   // each holds the even nodes of the one before
  std::vector<Nodes> removed_;  // the odd ones: z = (real, imag) + weight * z before + link * z after
};

}  // namespace tsm
