#pragma once

#include <array>
#include <span>

#include "core/aligned.h"
#include "core/kernel.h"
#include "core/sample_queue.h"

namespace tsm {

/// A filter tabulated for positions between frames. Row r holds the 2 * radius weights for a position
/// (r - 1) / phases past a frame, starting with that of the frame radius - 1 before it.
struct Polyphase {
  /// The number of weights in a row is a multiple of this, so that rows are whole aligned vectors.
  static constexpr int tap_multiple = 16;
  /// Cubic interpolation needs rows beyond both ends.
  static constexpr int rows_for(int phases) { return phases + 3; }

  const float* rows;
  int phases;
  int radius;
};

/// The Lagrange weights of the points at -1, 0, 1 and 2 for the value at `x`.
template <typename T>
constexpr std::array<T, 4> cubic_shares(T x) noexcept {
  const T outer = x * (x - 1) * (T{1} / 6);
  const T inner = (x + 1) * (x - 2) * (T{1} / 2);
  return {outer * (2 - x), inner * (x - 1), -inner * x, outer * (x + 1)};
}

namespace polyphase {
extern Kernel<void(const Polyphase& filter, const SampleQueue& input, std::span<const double> positions,
                   Rows<float>& output) noexcept>
    filter_all;
}  // namespace polyphase

}  // namespace tsm
