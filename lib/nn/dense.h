#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/aligned.h"
#include "nn/layer_kernels.h"
#include "nn/weights.h"

// Fully connected layers. Each reads the tensors NAME.weight, with a row for each output, and NAME.bias. They
// hold no state, so one serves every stream.
namespace tsm::nn {

enum class Activation { none, relu };

struct LayerShape {
  int inputs;
  int outputs;
  Activation activation = Activation::none;
};

/// A layer that is applied to one vector. Weights that were stored as bytes stay bytes, to fit in the cache.
class Dense {
 public:
  static constexpr int columns = 1;

  Dense(Weights weights, const std::string& name, LayerShape shape);

  [[nodiscard]] LayerShape shape() const noexcept { return shape_; }
  void apply(const float* in, float* out) const noexcept;

 private:
  LayerShape shape_;
  // One of these holds, for each block of outputs, a row for each input.
  AlignedVector<float> floats_;
  AlignedVector<std::int8_t> bytes_;
  std::vector<float> scales_;
  std::vector<float> biases_;
};

/// A layer that is applied alike to each column of a block, such as to 32 bands or bins. A row holds one
/// input or one output.
class SharedDense {
 public:
  static constexpr int columns = block_size;
  enum class Bias { stored, none };

  SharedDense(Weights weights, const std::string& name, LayerShape shape, Bias bias = Bias::stored);

  [[nodiscard]] LayerShape shape() const noexcept { return shape_; }
  /// A layer without biases adds to what `out` holds, before the activation.
  void apply(Block<const float> in, Block<float> out) const noexcept {
    apply(in, biases_.empty() ? nullptr : biases_.data(), out);
  }
  void apply(const float* in, float* out) const noexcept { apply(Block<const float>{in}, Block<float>{out}); }
  /// With the caller's bias for each output.
  void apply(Block<const float> in, const float* biases, Block<float> out) const noexcept {
    mix_rows({weights_.data(), biases, shape_.inputs, shape_.outputs, shape_.activation == Activation::relu},
             in, out);
  }

 private:
  LayerShape shape_;
  std::vector<float> weights_;
  std::vector<float> biases_;
};

/// The block of `rows` that starts at a column.
inline Block<const float> input_block(const Rows<float>& rows, int column = 0) noexcept {
  return {rows[0].data() + column, rows.stride()};
}
inline Block<float> output_block(Rows<float>& rows, int column = 0) noexcept {
  return {rows[0].data() + column, rows.stride()};
}

}  // namespace tsm::nn
