#include "denoise/network/noise_floors.h"

#include <algorithm>
#include <numbers>

#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// A "share" is how much of the way an average moves in one step of about 21 ms. The networks were trained
// with these values, so changing one means training again.

// Gerkmann and Hendriks's constants: audio is taken to be 15 dB above the noise when it is there at all, and
// a bin that seems always to hold audio is still let rise.
constexpr float typical_snr = 31.6F;
constexpr float fast_share = 0.2F;
constexpr float presence_share = 0.1F;
constexpr float greatest_presence = 0.99F;
// At the start there is nothing to compare with, so this many steps are simply averaged.
constexpr int opening_steps = 3;
// Lets the estimate drop with the audio when something loud has ended.
constexpr float most_above_held = 10;

constexpr float settled_share = 0.04F;

// The slow floor averages over 1.5 s whatever lies near it, drops in 0.1 s to anything well below, and under
// anything well above creeps up by 0.2 dB a second.
constexpr float slow_share = 0.014F;
constexpr float slow_drop_share = 0.2F;
constexpr float slow_creep = 0.001F;
constexpr float well_above = 1.7F;
constexpr float well_below = 0.5F;
constexpr int slow_opening_steps = 8;
// 36 dB, as log2. Further below the settled floor, the exact depth no longer matters.
constexpr float deepest_slow = 12;

constexpr int most_steps_counted = 3000;

}  // namespace

NoiseFloors::NoiseFloors(const Framing& framing)
    : bins_(framing.bins),
      levels_(count, bins_),
      fast_(bins_),
      presence_(bins_),
      settled_(bins_),
      slow_(bins_),
      scratch_(bins_),
      odds_(bins_) {}

void NoiseFloors::add(std::span<const float> power, std::span<const float> held) noexcept {
  steps_ = std::min(steps_ + 1, most_steps_counted);
  follow_fast(power, held);
  follow_slow(held);
  const auto fast_level = levels_[fast];
  const auto slow_level = levels_[slow];
  spectral::log2(fast_.data(), fast_level.data(), bins_);
  spectral::log2(slow_.data(), slow_level.data(), bins_);
  const float share = std::max(settled_share, 1.0F / static_cast<float>(steps_));
  for (int k = 0; k < bins_; ++k) settled_[k] = (1 - share) * settled_[k] + share * fast_level[k];
  for (int k = 0; k < bins_; ++k) slow_level[k] = std::max(slow_level[k], settled_[k] - deepest_slow);
  std::ranges::copy(settled_, levels_[settled].begin());
  spectral::nearby_least(settled_.data(), scratch_.data(), bins_);
  spectral::blur(scratch_.data(), levels_[valley].data(), bins_);
}

void NoiseFloors::overrule(std::span<const float> noise) noexcept {
  const int bins = static_cast<int>(noise.size());
  spectral::log2(noise.data(), scratch_.data(), bins);
  for (int kind = 0; kind < count; ++kind) std::copy_n(scratch_.begin(), bins, levels_[kind].begin());
}

void NoiseFloors::follow_fast(std::span<const float> power, std::span<const float> held) noexcept {
  if (steps_ <= opening_steps) {
    spectral::blur(held.data(), fast_.data(), bins_);
    std::ranges::fill(presence_, 0.0F);
    return;
  }
  constexpr float slope = -std::numbers::log2e_v<float> * typical_snr / (1 + typical_snr);
  for (int k = 0; k < bins_; ++k) scratch_[k] = slope * power[k] / fast_[k];
  std::ranges::fill(odds_, 0.0F);
  spectral::add_exp2(scratch_.data(), odds_.data(), bins_);
  for (int k = 0; k < bins_; ++k) {
    const float present = 1 / (1 + (1 + typical_snr) * odds_[k]);
    presence_[k] += presence_share * (present - presence_[k]);
    const float limit = presence_[k] > greatest_presence ? greatest_presence : 1;
    odds_[k] = fast_share * (1 - std::min(present, limit));
  }
  for (int k = 0; k < bins_; ++k) {
    fast_[k] = std::min(fast_[k] + odds_[k] * (power[k] - fast_[k]), most_above_held * held[k]);
  }
}

void NoiseFloors::follow_slow(std::span<const float> held) noexcept {
  spectral::blur(held.data(), scratch_.data(), bins_);
  if (steps_ <= slow_opening_steps) {
    std::ranges::copy(scratch_, slow_.begin());
    return;
  }
  const float near_share = std::max(slow_share, 1.0F / static_cast<float>(steps_));
  for (int k = 0; k < bins_; ++k) {
    const float heard = scratch_[k];
    const float floor = slow_[k];
    const float share = heard < well_below * floor ? slow_drop_share : near_share;
    slow_[k] = floor + (heard > well_above * floor ? slow_creep * floor : share * (heard - floor));
  }
}

}  // namespace tsm::denoise
