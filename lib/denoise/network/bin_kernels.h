#pragma once

#include <array>

#include "core/kernel.h"

// Turns the network's output for a band into a decision for each of its bins.
namespace tsm::denoise {

/// What is known of each bin, as log2 of a power: the settled floor, the other floors, and the features.
struct BinLevels {
  const float* settled;
  std::array<const float*, 3> floors;
  std::array<const float*, 4> bin_features;
  const float* comb;  // log2 of a ratio
};

/// How the bins of one band are judged: the network's output, in its order.
struct Terms {
  static constexpr int count = 10;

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

}  // namespace tsm::denoise
