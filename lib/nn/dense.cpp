#include "nn/dense.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace tsm::nn {
namespace {

template <typename T>
AlignedVector<T> in_blocks_of_outputs(const std::vector<float>& values, LayerShape shape) {
  const int blocks = (shape.outputs + block_size - 1) / block_size;
  AlignedVector<T> arranged(blocks * block_size * shape.inputs);
  for (int o = 0; o < shape.outputs; ++o) {
    const int column = o % block_size;
    for (int i = 0; i < shape.inputs; ++i) {
      arranged[(o - column) * shape.inputs + i * block_size + column] =
          static_cast<T>(values[o * shape.inputs + i]);
    }
  }
  return arranged;
}

}  // namespace

Dense::Dense(Weights weights, const std::string& name, LayerShape shape)
    : shape_(shape), biases_(decode_values(weights, name + ".bias", 1, shape.outputs)) {
  Matrix matrix = decode(weights, name + ".weight", shape.outputs, shape.inputs);
  scales_ = std::move(matrix.scales);
  if (matrix.encoding == Encoding::bytes) {
    bytes_ = in_blocks_of_outputs<std::int8_t>(matrix.values, shape);
  } else {
    floats_ = in_blocks_of_outputs<float>(matrix.values, shape);
  }
}

void Dense::apply(const float* in, float* out) const noexcept {
  const float least = shape_.activation == Activation::relu ? 0 : -HUGE_VALF;
  for (int first = 0; first < shape_.outputs; first += block_size) {
    alignas(vector_alignment) std::array<float, block_size> sums;
    if (bytes_.empty()) {
      sum_float_rows(in, &floats_[first * shape_.inputs], shape_.inputs, sums.data());
    } else {
      sum_byte_rows(in, &bytes_[first * shape_.inputs], shape_.inputs, sums.data());
    }
    const int count = std::min(block_size, shape_.outputs - first);
    for (int o = 0; o < count; ++o) {
      out[first + o] = std::max(least, sums[o] * scales_[first + o] + biases_[first + o]);
    }
  }
}

SharedDense::SharedDense(Weights weights, const std::string& name, LayerShape shape, Bias bias)
    : shape_(shape), weights_(decode_values(weights, name + ".weight", shape.outputs, shape.inputs)) {
  if (bias == Bias::stored) biases_ = decode_values(weights, name + ".bias", 1, shape.outputs);
}

}  // namespace tsm::nn
