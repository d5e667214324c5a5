#pragma once

#include <cstddef>
#include <cstdint>

#include "core/kernel.h"

// The arithmetic of the layers, dispatched at run time. Outputs are distinct from inputs.
namespace tsm::nn {

/// The kernels work on rows of this many values at a time.
inline constexpr int block_size = 32;

/// Rows of block_size values, which start `stride` apart.
template <typename T>
struct Block {
  T* values;
  std::size_t stride = block_size;
};

struct RowMixing {
  /// A row of `inputs` for each output.
  const float* weights;
  /// One for each output. If null, the products are added to what the output holds.
  const float* biases;
  int inputs;
  int outputs;
  bool rectified;
};

/// out[o] = biases[o] + the sum over i of weights[o][i] * in[i]
extern Kernel<void(RowMixing layer, Block<const float> in, Block<float> out) noexcept> mix_rows;

/// out = the sum over i of factors[i] * rows[i]
extern Kernel<void(const float* factors, const float* rows, int count, float* out) noexcept> sum_float_rows;
extern Kernel<void(const float* factors, const std::int8_t* rows, int count, float* out) noexcept>
    sum_byte_rows;

/// One step of `count` LSTM cells. `gates` holds that many of each: input, forget, candidate and output.
extern Kernel<void(const float* gates, float* cells, float* hidden, int count) noexcept> step_lstm;

/// One step of `count` GRU cells. Both sums hold that many of each gate: reset, update and candidate.
extern Kernel<void(const float* from_input, const float* from_state, float* state, int count) noexcept>
    step_gru;

/// out = 1 / (1 + e^-values), to within 0.0001.
extern Kernel<void(const float* values, float* out, int count) noexcept> logistic;

}  // namespace tsm::nn
