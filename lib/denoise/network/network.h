#pragma once

#include <span>

#include "core/aligned.h"
#include "denoise/network/weights.h"

namespace tsm::denoise {

/// One small LSTM, with the same weights in every band, and a wider one that sees all bands at once. The
/// split follows FullSubNet (Hao, Su, Horaud and Li, 2021). tools/fit/denoise/model.py is the same in
/// PyTorch.
class Network {
 public:
  /// `weights` must outlive this. Only the lowest `bands` exist at the sample rate.
  Network(const NetworkWeights& weights, int bands);

  void reset() noexcept;
  /// Takes rows with a value for each band, one for each feature, and gives one for each term.
  std::span<const float> step(std::span<const float> features) noexcept;

 private:
  void embed(std::span<const float> features) noexcept;
  void step_wide() noexcept;
  void step_narrow() noexcept;

  const NetworkWeights& weights_;
  int bands_;
  // Each LSTM's inputs end with its own last output.
  AlignedVector<float> wide_input_;
  AlignedVector<float> wide_cells_;
  AlignedVector<float> narrow_input_;
  AlignedVector<float> narrow_cells_;
  AlignedVector<float> gates_;
  AlignedVector<float> blended_;
  AlignedVector<float> terms_;
};

}  // namespace tsm::denoise
