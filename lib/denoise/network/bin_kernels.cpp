#include "denoise/network/bin_kernels.h"

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "denoise/network/bin_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tsm::denoise::HWY_NAMESPACE {

// The compiler vectorises this plain loop for each target.

HWY_INLINE float held_between(float value, float low, float high) {
  const float above = value > low ? value : low;
  return above < high ? above : high;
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

}  // namespace tsm::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::denoise {

TSM_DEFINE_KERNEL(judge_bins);

}  // namespace tsm::denoise
#endif
