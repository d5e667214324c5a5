#include "nn/layer_kernels.h"

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "nn/layer_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tsm::nn::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// The products take two vectors of a row at a time, and keep enough sums to hide the multiply-add's latency.
using HalfBlock = hn::CappedTag<float, block_size / 2>;
using Vector = hn::Vec<HalfBlock>;

HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(HalfBlock())); }
HWY_INLINE Vector load(const float* values) { return hn::LoadU(HalfBlock(), values); }

HWY_INLINE Vector load(const std::int8_t* bytes) {
  const hn::RebindToSigned<HalfBlock> whole;
  const hn::Rebind<std::int8_t, HalfBlock> narrow;
  return hn::ConvertTo(HalfBlock(), hn::PromoteTo(whole, hn::LoadU(narrow, bytes)));
}

HWY_INLINE void begin_sums(const RowMixing& layer, int output, const float* out, Vector& left,
                           Vector& right) {
  left = layer.biases != nullptr ? hn::Set(HalfBlock(), layer.biases[output]) : load(out);
  right = layer.biases != nullptr ? left : load(out + lanes());
}

HWY_INLINE void add_products(float weight, Vector left_in, Vector right_in, Vector& left, Vector& right) {
  const Vector factor = hn::Set(HalfBlock(), weight);
  left = hn::MulAdd(factor, left_in, left);
  right = hn::MulAdd(factor, right_in, right);
}

HWY_INLINE void store_sums(bool rectified, Vector left, Vector right, float* out) {
  const HalfBlock d;
  hn::StoreU(rectified ? hn::Max(left, hn::Zero(d)) : left, d, out);
  hn::StoreU(rectified ? hn::Max(right, hn::Zero(d)) : right, d, out + lanes());
}

// Makes `count` outputs from `first` on: four, which fill the registers, or one.
template <int count>
HWY_INLINE void mix_outputs(const RowMixing& layer, int first, Block<const float> in, Block<float> out) {
  const int inputs = layer.inputs;
  const float* weights = layer.weights + first * inputs;
  for (int column = 0; column < block_size; column += 2 * lanes()) {
    float* sums = out.values + first * out.stride + column;
    Vector left0, right0, left1, right1, left2, right2, left3, right3;
    begin_sums(layer, first, sums, left0, right0);
    if constexpr (count == 4) {
      begin_sums(layer, first + 1, sums + out.stride, left1, right1);
      begin_sums(layer, first + 2, sums + 2 * out.stride, left2, right2);
      begin_sums(layer, first + 3, sums + 3 * out.stride, left3, right3);
    }
    for (int i = 0; i < inputs; ++i) {
      const Vector left_in = load(in.values + i * in.stride + column);
      const Vector right_in = load(in.values + i * in.stride + column + lanes());
      add_products(weights[i], left_in, right_in, left0, right0);
      if constexpr (count == 4) {
        add_products(weights[inputs + i], left_in, right_in, left1, right1);
        add_products(weights[2 * inputs + i], left_in, right_in, left2, right2);
        add_products(weights[3 * inputs + i], left_in, right_in, left3, right3);
      }
    }
    store_sums(layer.rectified, left0, right0, sums);
    if constexpr (count == 4) {
      store_sums(layer.rectified, left1, right1, sums + out.stride);
      store_sums(layer.rectified, left2, right2, sums + 2 * out.stride);
      store_sums(layer.rectified, left3, right3, sums + 3 * out.stride);
    }
  }
}

void mix_rows(RowMixing layer, Block<const float> in, Block<float> out) {
  int output = 0;
  for (; output + 4 <= layer.outputs; output += 4) mix_outputs<4>(layer, output, in, out);
  for (; output < layer.outputs; ++output) mix_outputs<1>(layer, output, in, out);
}

template <typename T>
HWY_INLINE void sum_rows(const float* factors, const T* rows, int count, float* out) {
  for (int column = 0; column < block_size; column += 2 * lanes()) {
    Vector left_even = hn::Zero(HalfBlock());
    Vector right_even = left_even;
    Vector left_odd = left_even;
    Vector right_odd = left_even;
    const auto add_row = [&](int i, Vector& left, Vector& right) HWY_ATTR {
      const T* row = rows + i * block_size + column;
      add_products(factors[i], load(row), load(row + lanes()), left, right);
    };
    for (int i = 0; i + 1 < count; i += 2) {
      add_row(i, left_even, right_even);
      add_row(i + 1, left_odd, right_odd);
    }
    if (count % 2 != 0) add_row(count - 1, left_even, right_even);
    store_sums(false, hn::Add(left_even, left_odd), hn::Add(right_even, right_odd), out + column);
  }
}

void sum_float_rows(const float* factors, const float* rows, int count, float* out) {
  sum_rows(factors, rows, count, out);
}

void sum_byte_rows(const float* factors, const std::int8_t* rows, int count, float* out) {
  sum_rows(factors, rows, count, out);
}

// The compiler vectorises the plain loops below for each target.

HWY_INLINE float held_within(float value, float limit) {
  const float above = value > -limit ? value : -limit;
  return above < limit ? above : limit;
}

// Lambert's continued fraction, cut off at the seventh power, which passes 1 at 4.97.
HWY_INLINE float fast_tanh(float value) {
  const float x = held_within(value, 5);
  const float square = x * x;
  return held_within(x * (135135 + square * (17325 + square * (378 + square))) /
                         (135135 + square * (62370 + square * (3150 + square * 28))),
                     1);
}

HWY_INLINE float fast_logistic(float value) { return 0.5F + 0.5F * fast_tanh(value / 2); }

void step_lstm(const float* HWY_RESTRICT gates, float* HWY_RESTRICT cells, float* HWY_RESTRICT hidden,
               int count) {
  // Far into saturation. A cell that counted up for hours would otherwise need hours to come back.
  constexpr float fullest_cell = 20;
  for (int i = 0; i < count; ++i) {
    const float kept = fast_logistic(gates[count + i]) * cells[i];
    cells[i] = held_within(kept + fast_logistic(gates[i]) * fast_tanh(gates[2 * count + i]), fullest_cell);
  }
  for (int i = 0; i < count; ++i) hidden[i] = fast_logistic(gates[3 * count + i]) * fast_tanh(cells[i]);
}

void step_gru(const float* HWY_RESTRICT from_input, const float* HWY_RESTRICT from_state,
              float* HWY_RESTRICT state, int count) {
  for (int i = 0; i < count; ++i) {
    const float reset = fast_logistic(from_input[i] + from_state[i]);
    const float update = fast_logistic(from_input[count + i] + from_state[count + i]);
    const float candidate = fast_tanh(from_input[2 * count + i] + reset * from_state[2 * count + i]);
    state[i] = candidate + update * (state[i] - candidate);
  }
}

void logistic(const float* HWY_RESTRICT values, float* HWY_RESTRICT out, int count) {
  for (int i = 0; i < count; ++i) out[i] = fast_logistic(values[i]);
}

}  // namespace tsm::nn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::nn {

TSM_DEFINE_KERNEL(mix_rows);
TSM_DEFINE_KERNEL(sum_float_rows);
TSM_DEFINE_KERNEL(sum_byte_rows);
TSM_DEFINE_KERNEL(step_lstm);
TSM_DEFINE_KERNEL(step_gru);
TSM_DEFINE_KERNEL(logistic);

}  // namespace tsm::nn
#endif
