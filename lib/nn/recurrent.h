#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "nn/dense.h"

// The state of a recurrent layer, for one stream. Its weights must outlive it.
namespace tsm::nn {

/// The dense layer of an LSTM: from its inputs and its last output, to its four gates.
constexpr LayerShape lstm_shape(int inputs, int units) { return {inputs + units, 4 * units}; }

/// Long short-term memory (Hochreiter and Schmidhuber, 1997). With SharedDense, each column has its own
/// state.
template <typename Layer>
class Lstm {
 public:
  explicit Lstm(const Layer& layer)
      : layer_(&layer),
        joined_(layer.shape().inputs * Layer::columns),
        gates_(layer.shape().outputs * Layer::columns),
        cells_(gates_.size() / 4) {}

  void reset() noexcept {
    std::fill(joined_.begin(), joined_.end(), 0.0F);
    std::fill(cells_.begin(), cells_.end(), 0.0F);
  }
  /// For the caller to fill before each step. The output follows directly after it.
  [[nodiscard]] float* input() noexcept { return joined_.data(); }
  /// Returns the output.
  const float* step() noexcept {
    float* hidden = &joined_[joined_.size() - cells_.size()];
    layer_->apply(joined_.data(), gates_.data());
    step_lstm(gates_.data(), cells_.data(), hidden, static_cast<int>(cells_.size()));
    return hidden;
  }

 private:
  const Layer* layer_;
  AlignedVector<float> joined_;
  AlignedVector<float> gates_;
  AlignedVector<float> cells_;
};

/// The dense layers NAME.input and NAME.state, each of which feeds the three gates.
struct GruLayers {
  GruLayers(Weights weights, const std::string& name, int inputs, int units);

  Dense input;
  Dense state;
};

/// Gated recurrent units (Cho and others, 2014), with the reset gate applied after the product, as in
/// PyTorch.
class Gru {
 public:
  explicit Gru(const GruLayers& layers);

  void reset() noexcept;
  /// Returns the new state.
  std::span<const float> step(const float* in) noexcept;

 private:
  const GruLayers* layers_;
  std::vector<float> state_;
  std::vector<float> from_input_;
  std::vector<float> from_state_;
};

}  // namespace tsm::nn
