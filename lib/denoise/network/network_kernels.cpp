#include "denoise/network/network_kernels.h"

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "denoise/network/network_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tsm::denoise::layers::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Both products take two vectors of a row at a time, and keep enough sums to hide the multiply-add's latency.
using HalfRowAtMost = hn::CappedTag<float, row_length / 2>;

void mix_rows(const float* weights, const float* rows, int inputs, float* out, int outputs) {
  const HalfRowAtMost d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  for (int o = 0; o < outputs; o += rows_at_once) {
    const float* weight = weights + o * inputs;
    for (int column = 0; column < row_length; column += 2 * lanes) {
      float* left = out + o * row_length + column;
      float* right = left + lanes;
      auto left0 = hn::LoadU(d, left);
      auto left1 = hn::LoadU(d, left + row_length);
      auto left2 = hn::LoadU(d, left + 2 * row_length);
      auto left3 = hn::LoadU(d, left + 3 * row_length);
      auto right0 = hn::LoadU(d, right);
      auto right1 = hn::LoadU(d, right + row_length);
      auto right2 = hn::LoadU(d, right + 2 * row_length);
      auto right3 = hn::LoadU(d, right + 3 * row_length);
      for (int i = 0; i < inputs; ++i) {
        const auto left_in = hn::LoadU(d, rows + i * row_length + column);
        const auto right_in = hn::LoadU(d, rows + i * row_length + column + lanes);
        auto factor = hn::Set(d, weight[i]);
        left0 = hn::MulAdd(factor, left_in, left0);
        right0 = hn::MulAdd(factor, right_in, right0);
        factor = hn::Set(d, weight[inputs + i]);
        left1 = hn::MulAdd(factor, left_in, left1);
        right1 = hn::MulAdd(factor, right_in, right1);
        factor = hn::Set(d, weight[2 * inputs + i]);
        left2 = hn::MulAdd(factor, left_in, left2);
        right2 = hn::MulAdd(factor, right_in, right2);
        factor = hn::Set(d, weight[3 * inputs + i]);
        left3 = hn::MulAdd(factor, left_in, left3);
        right3 = hn::MulAdd(factor, right_in, right3);
      }
      hn::StoreU(left0, d, left);
      hn::StoreU(left1, d, left + row_length);
      hn::StoreU(left2, d, left + 2 * row_length);
      hn::StoreU(left3, d, left + 3 * row_length);
      hn::StoreU(right0, d, right);
      hn::StoreU(right1, d, right + row_length);
      hn::StoreU(right2, d, right + 2 * row_length);
      hn::StoreU(right3, d, right + 3 * row_length);
    }
  }
}

HWY_INLINE hn::Vec<HalfRowAtMost> load_bytes(const std::int8_t* bytes) {
  const hn::RebindToSigned<HalfRowAtMost> whole;
  const hn::Rebind<std::int8_t, HalfRowAtMost> narrow;
  return hn::ConvertTo(HalfRowAtMost(), hn::PromoteTo(whole, hn::LoadU(narrow, bytes)));
}

void sum_rows(const float* factors, const std::int8_t* rows, int inputs, float* out) {
  const HalfRowAtMost d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  for (int column = 0; column < row_length; column += 2 * lanes) {
    auto left_even = hn::Zero(d);
    auto right_even = left_even;
    auto left_odd = left_even;
    auto right_odd = left_even;
    for (int i = 0; i < inputs; i += 2) {
      const std::int8_t* row = rows + i * row_length + column;
      const auto even = hn::Set(d, factors[i]);
      const auto odd = hn::Set(d, factors[i + 1]);
      left_even = hn::MulAdd(even, load_bytes(row), left_even);
      right_even = hn::MulAdd(even, load_bytes(row + lanes), right_even);
      left_odd = hn::MulAdd(odd, load_bytes(row + row_length), left_odd);
      right_odd = hn::MulAdd(odd, load_bytes(row + row_length + lanes), right_odd);
    }
    hn::StoreU(hn::Add(left_even, left_odd), d, out + column);
    hn::StoreU(hn::Add(right_even, right_odd), d, out + column + lanes);
  }
}

// The compiler vectorises the plain loops below for each target.

HWY_INLINE float held_between(float value, float low, float high) {
  const float above = value > low ? value : low;
  return above < high ? above : high;
}

HWY_INLINE float held_within(float value, float limit) { return held_between(value, -limit, limit); }

// Lambert's continued fraction, cut off at the seventh power, which passes 1 at 4.97.
HWY_INLINE float fast_tanh(float value) {
  const float x = held_within(value, 5);
  const float square = x * x;
  return held_within(x * (135135 + square * (17325 + square * (378 + square))) /
                         (135135 + square * (62370 + square * (3150 + square * 28))),
                     1);
}

HWY_INLINE float fast_logistic(float value) { return 0.5F + 0.5F * fast_tanh(value / 2); }

void step_cells(const float* HWY_RESTRICT gates, float* HWY_RESTRICT cells, float* HWY_RESTRICT hidden,
                int count) {
  // Far into saturation. A cell that counted up for hours would otherwise need hours to come back.
  constexpr float fullest_cell = 20;
  for (int i = 0; i < count; ++i) {
    const float kept = fast_logistic(gates[count + i]) * cells[i];
    cells[i] = held_within(kept + fast_logistic(gates[i]) * fast_tanh(gates[2 * count + i]), fullest_cell);
  }
  for (int i = 0; i < count; ++i) hidden[i] = fast_logistic(gates[3 * count + i]) * fast_tanh(cells[i]);
}

void logistic(const float* HWY_RESTRICT values, float* HWY_RESTRICT out, int count) {
  for (int i = 0; i < count; ++i) out[i] = fast_logistic(values[i]);
}

void judge_bins(BinLevels levels, Terms terms, int first, int end, float* HWY_RESTRICT noise,
                float* HWY_RESTRICT log_odds) {
  for (int k = first; k < end; ++k) {
    const float settled = levels.settled[k];
    float excess = terms.noise_offset;
    for (std::size_t i = 0; i < levels.floors.size(); ++i) {
      excess +=
          terms.floor_weights[i] * held_between(levels.floors[i][k] - settled, lowest_level, highest_level);
    }
    float odds = terms.odds_offset + terms.comb_weight * levels.comb[k];
    for (std::size_t i = 0; i < levels.bin_features.size(); ++i) {
      odds += terms.feature_weights[i] *
              (held_between(levels.bin_features[i][k] - settled, lowest_level, highest_level) - excess);
    }
    noise[k] = settled + excess;
    log_odds[k] = odds;
  }
}

}  // namespace tsm::denoise::layers::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::denoise::layers {

TSM_DEFINE_KERNEL(mix_rows);
TSM_DEFINE_KERNEL(sum_rows);
TSM_DEFINE_KERNEL(step_cells);
TSM_DEFINE_KERNEL(logistic);
TSM_DEFINE_KERNEL(judge_bins);

}  // namespace tsm::denoise::layers
#endif
