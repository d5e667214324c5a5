#include "denoise/ambience_tracker.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/kernels.h"
#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// Longer than a syllable.
constexpr int pause_blocks = 12;
// The present level is the mean of this many.
constexpr int recent_blocks = 4;
// The mean covers about this many blocks of pause.
constexpr int memory_blocks = 100;

// Bins are judged up to here, with less weight above the knee, as the ear gives them.
constexpr double judged_hertz = 4000;
constexpr double knee_hertz = 470;

// A block is compared with those this far before it. Nearer ones share samples, or a voice in a crowd.
constexpr int nearest_comparison = 2;
constexpr int farthest_comparison = 5;

// The limits of a pause, in octaves of power; tonality is in their square.
constexpr float most_tonality = 0.33F;
constexpr float most_jumpiness = 0.47F;
constexpr float most_level_spread = 1.1F;
constexpr float most_energy_spread = 1.5F;

// A pause belongs to the known ambience if it is within this many of its spreads, plus the slack.
constexpr float spreads_above = 1.5F;
constexpr float spreads_below = 3;
constexpr float level_slack = 0.3F;
// The ambience is forgotten once the steady noise is this far above it.
constexpr float outgrown_by = 1;

// No pause is farther than this above the lowest level of late, which creeps up by the step in each block.
constexpr float most_above_lowest = 1.7F;
constexpr float lowest_creep = 0.005F;

// Rooms and machines ring at low frequencies, so there a taller peak is noise if it flickers as noise does:
// by at least this share of its power from block to block. A note is steadier.
constexpr float least_flicker = 0.3F;
constexpr double rumble_hertz = 400;
constexpr float tallest_rumble = 16;
constexpr float tallest_ripple = 4;

}  // namespace

AmbienceTracker::AmbienceTracker(const Framing& framing)
    : rumble_bins_(framing.bin_at(rumble_hertz)),
      weights_(framing.bin_at(judged_hertz)),
      judged_structure_(static_cast<int>(weights_.size())),
      whole_structure_(framing.bins),
      blocks_(pause_blocks, framing.bins),
      reliefs_(pause_blocks, static_cast<int>(weights_.size())),
      moments_(pause_blocks),
      scratch_(weights_.size()),
      mean_(framing.bins),
      ambience_(framing.bins) {
  // The lowest two bins hold any DC offset, and are left out.
  for (std::size_t k = 2; k < weights_.size(); ++k) weights_[k] = 1 / (k * framing.bin_hertz + knee_hertz);
  const float total = std::reduce(weights_.begin(), weights_.end());
  for (float& weight : weights_) weight /= total;
}

void AmbienceTracker::reset() noexcept {
  filled_ = absorbed_ = newest_ = 0;
  lowest_ = HUGE_VALF;
}

float AmbienceTracker::level_of(std::span<const float> power) noexcept {
  spectral::log2(power.data(), scratch_.data(), reliefs_.length());
  return kernels::dot(scratch_.data(), weights_.data(), reliefs_.length());
}

AmbienceTracker::Moment AmbienceTracker::describe(std::span<const float> power) noexcept {
  const int bins = reliefs_.length();
  Moment moment{level_of(power), std::log2(kernels::dot(power.data(), weights_.data(), bins)), 0};
  judged_structure_.relief(power, reliefs_[newest_]);
  kernels::multiply(reliefs_[newest_].data(), weights_.data(), scratch_.data(), bins);
  const int comparisons = std::min(farthest_comparison + 1, filled_) - nearest_comparison;
  for (int i = 0; i < comparisons; ++i) {
    const auto earlier = reliefs_[slot(nearest_comparison + i)];
    moment.tonality +=
        kernels::dot(&scratch_[rumble_bins_], &earlier[rumble_bins_], bins - rumble_bins_) / comparisons;
  }
  return moment;
}

AmbienceTracker::Stretch AmbienceTracker::summarise() const noexcept {
  const float share = 1.0F / pause_blocks;
  Stretch stretch{};
  for (const Moment& moment : moments_) {
    stretch.mean.level += share * moment.level;
    stretch.mean.energy += share * moment.energy;
    stretch.mean.tonality += share * moment.tonality;
  }
  const auto square = [](float value) { return value * value; };
  for (int age = 0; age < pause_blocks; ++age) {
    stretch.level_variance += share * square(moments_[age].level - stretch.mean.level);
    stretch.energy_variance += share * square(moments_[age].energy - stretch.mean.energy);
    if (age > 0) stretch.jumpiness += share * std::abs(moments_[age].level - moments_[age - 1].level);
  }
  return stretch;
}

bool AmbienceTracker::is_pause(const Stretch& stretch) const noexcept {
  if (stretch.mean.tonality > most_tonality || stretch.jumpiness > most_jumpiness ||
      std::sqrt(stretch.level_variance) > most_level_spread ||
      std::sqrt(stretch.energy_variance) > most_energy_spread ||
      stretch.mean.level > lowest_ + most_above_lowest) {
    return false;
  }
  return absorbed_ == 0 ||
         (stretch.mean.level <
              usual_.mean.level + spreads_above * std::sqrt(usual_.level_variance) + level_slack &&
          stretch.mean.energy <
              usual_.mean.energy + spreads_above * std::sqrt(usual_.energy_variance) + level_slack);
}

void AmbienceTracker::add(std::span<const float> power, std::span<const float> steady_noise) noexcept {
  newest_ = (newest_ + 1) % pause_blocks;
  filled_ = std::min(filled_ + 1, pause_blocks);
  std::ranges::copy(power, blocks_[newest_].begin());
  std::shift_right(moments_.begin(), moments_.end(), 1);
  moments_[0] = describe(power);
  if (filled_ < recent_blocks) return;
  float recent = 0;
  for (int age = 0; age < recent_blocks; ++age) recent += moments_[age].level / recent_blocks;
  const float steady = level_of(steady_noise);
  lowest_ = std::min(std::max(lowest_ + lowest_creep, steady), recent);
  if (filled_ < pause_blocks) return;

  const Stretch stretch = summarise();
  if (absorbed_ > 0) {
    const float lowest = usual_.mean.level - spreads_below * std::sqrt(usual_.level_variance) - level_slack;
    const bool noise_has_fallen = recent < lowest - level_slack;
    const bool noise_has_risen = steady > level_of(ambience_) + outgrown_by;
    if (noise_has_fallen || noise_has_risen) absorbed_ = 0;
  }
  if (is_pause(stretch)) absorb(stretch);
}

bool AmbienceTracker::flickers(int bin) const noexcept {
  float power = 0;
  float change = 0;
  for (int age = 1; age < pause_blocks; ++age) {
    power += blocks_[slot(age)][bin];
    change += std::abs(blocks_[slot(age)][bin] - blocks_[slot(age - 1)][bin]);
  }
  return change > least_flicker * power;
}

// The first pause counts whole. After it each adds its middle block, which is clear of the sounds around it.
void AmbienceTracker::absorb(const Stretch& stretch) noexcept {
  if (absorbed_ == 0) {
    std::ranges::fill(mean_, 0.0F);
    for (int i = 0; i < pause_blocks; ++i) {
      kernels::add_scaled(blocks_[i].data(), 1.0F / pause_blocks, mean_.data(), blocks_.length());
    }
    usual_ = stretch;
    absorbed_ = pause_blocks;
  } else {
    absorbed_ = std::min(absorbed_ + 1, memory_blocks);
    const float step = 1.0F / absorbed_;
    const auto follow = [step](float& mean, float& variance, float value) {
      variance += step * ((value - mean) * (value - mean) - variance);
      mean += step * (value - mean);
    };
    const int age = pause_blocks / 2;
    follow(usual_.mean.level, usual_.level_variance, moments_[age].level);
    follow(usual_.mean.energy, usual_.energy_variance, moments_[age].energy);
    const auto block = blocks_[slot(age)];
    for (std::size_t k = 0; k < mean_.size(); ++k) mean_[k] += step * (block[k] - mean_[k]);
  }
  const auto valleys = whole_structure_.valleys(mean_);
  for (int k = 0; k < blocks_.length(); ++k) ambience_[k] = std::min(mean_[k], tallest_ripple * valleys[k]);
  for (int k = 0; k < rumble_bins_; ++k) {
    if (flickers(k)) ambience_[k] = std::min(mean_[k], tallest_rumble * valleys[k]);
  }
}

void AmbienceTracker::add_to(std::span<float> noise) const noexcept {
  if (absorbed_ == 0) return;
  for (std::size_t k = 0; k < noise.size(); ++k) noise[k] = std::max(noise[k], ambience_[k]);
}

}  // namespace tsm::denoise
