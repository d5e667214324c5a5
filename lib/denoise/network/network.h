#pragma once

#include <span>

#include "core/aligned.h"
#include "denoise/network/layers.h"
#include "nn/recurrent.h"

namespace tsm::denoise {

/// One small LSTM, with the same weights in every band, and a wider one that sees all bands at once. The
/// split follows FullSubNet (Hao, Su, Horaud and Li, 2021). tools/fit/denoise/model.py is the same in
/// PyTorch.
class Network {
 public:
  /// `layers` must outlive this. Only the lowest `bands` exist at the sample rate.
  Network(const NetworkLayers& layers, int bands);

  void reset() noexcept;
  /// Takes a row for each feature, and gives one for each term. A row has a value for each band.
  std::span<const float> step(std::span<const float> features) noexcept;

 private:
  void embed(std::span<const float> features) noexcept;
  void step_wide() noexcept;
  void step_narrow() noexcept;

  const NetworkLayers& layers_;
  int bands_;
  nn::Lstm<nn::Dense> wide_;
  nn::Lstm<nn::SharedDense> narrow_;
  AlignedVector<float> blended_;
  AlignedVector<float> terms_;
};

}  // namespace tsm::denoise
