#pragma once

#include <array>
#include <cstdint>

#include "core/kernel.h"

// The network's arithmetic, dispatched at run time. Outputs are distinct from inputs.
namespace tsm::denoise::layers {

/// Values lie in rows of this many: one for each band, or so many outputs of a wide layer.
inline constexpr int row_length = 32;
/// mix_rows() makes this many rows at a time.
inline constexpr int rows_at_once = 4;

/// out[o] += the sum over i of weights[o * inputs + i] * rows[i]. `outputs` is a multiple of rows_at_once.
extern Kernel<void(const float* weights, const float* rows, int inputs, float* out, int outputs) noexcept>
    mix_rows;

/// out = the sum over i of factors[i] * rows[i]. `inputs` is even.
extern Kernel<void(const float* factors, const std::int8_t* rows, int inputs, float* out) noexcept> sum_rows;

/// One step of `count` LSTM cells. `gates` holds that many of each: input, forget, candidate and output.
extern Kernel<void(const float* gates, float* cells, float* hidden, int count) noexcept> step_cells;

/// out = 1 / (1 + e^-values), to within 0.0001.
extern Kernel<void(const float* values, float* out, int count) noexcept> logistic;

/// What is known of each bin, as log2 of a power: the settled floor, the other floors, and the features.
struct BinLevels {
  const float* settled;
  std::array<const float*, 3> floors;
  std::array<const float*, 4> bin_features;
  const float* comb;  // log2 of a ratio
};

/// How the bins of one band are judged: the network's output, in its order.
struct Terms {
  float noise_offset;
  std::array<float, 3> floor_weights;
  float odds_offset;
  std::array<float, 4> feature_weights;
  float comb_weight;
};

/// Levels count from 36 dB below the settled floor to 48 dB above, as in training.
inline constexpr float lowest_level = -12;
inline constexpr float highest_level = 16;

/// For the bins from `first` to before `end`: `noise` is the settled floor, plus the offset and the weighted
/// distances of the other floors from it. `log_odds` is the offset, plus the weighted distances of the
/// features from the noise, plus the weighted comb.
extern Kernel<void(const BinLevels& levels, const Terms& terms, int first, int end, float* noise,
                   float* log_odds) noexcept>
    judge_bins;

}  // namespace tsm::denoise::layers
