#include "denoise/network/bin_features.h"

#include <algorithm>

#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// The share of the way that the held power moves in a step: a time constant of 0.2 s.
constexpr float held_share = 0.1F;
// Lets it forget a bang as soon as that is over.
constexpr float most_above_patch = 8;

// 9 dB, as log2: beyond it a peak is no more telling.
constexpr float greatest_relief = 3;

// Frames two steps apart share no samples, so what their reliefs have in common is no chance.
constexpr int reliefs_kept = 3;

}  // namespace

BinFeatures::BinFeatures(const Framing& framing)
    : bins_(framing.bins),
      floors_(framing),
      levels_(count, bins_),
      reliefs_(reliefs_kept, bins_),
      fresh_(bins_),
      patch_(bins_),
      held_(bins_) {}

void BinFeatures::reset() noexcept {
  hops_to_step_ = 0;
  floors_.reset();
  reliefs_.clear();
}

bool BinFeatures::add(const FilterBank& bank, std::span<const float> known_noise) noexcept {
  const bool opening = floors_.steps() == 0;
  if (opening ? !bank.is_whole() : --hops_to_step_ > 0) return false;
  // Digital silence says nothing of the noise on either side of it, however long it lasts.
  hops_to_step_ = bank.is_silent() ? 0 : Framing::hops_per_step;
  if (hops_to_step_ == 0) return false;

  find_patch(bank);
  if (opening || bank.is_whole(1)) follow_power(bank);
  floors_.overrule(known_noise);
  spectral::log2(bank.power(lookahead).data(), levels_[own].data(), bins_);
  spectral::log2(patch_.data(), levels_[patch].data(), bins_);
  spectral::log2(held_.data(), levels_[held].data(), bins_);
  spectral::nearby_mean(levels_[patch].data(), levels_[region].data(), bins_);
  find_fine_structure();
  return true;
}

void BinFeatures::find_patch(const FilterBank& bank) noexcept {
  const float* newest = bank.power(0).data();
  const float* later = bank.power(1).data();
  const float* middle = bank.power(2).data();
  const float* earlier = bank.power(3).data();
  const float* oldest = bank.power(4).data();
  for (int k = 0; k < bins_; ++k) {
    fresh_[k] = (newest[k] + oldest[k] + 2 * (later[k] + earlier[k]) + 3 * middle[k]) * (1.0F / 9);
  }
  spectral::blur(fresh_.data(), patch_.data(), bins_);
}

void BinFeatures::follow_power(const FilterBank& bank) noexcept {
  const float* newest = bank.power(0).data();
  const float* later = bank.power(1).data();
  for (int k = 0; k < bins_; ++k) fresh_[k] = (newest[k] + later[k]) / 2;
  const float share = std::max(held_share, 1.0F / static_cast<float>(floors_.steps() + 1));
  for (int k = 0; k < bins_; ++k) {
    held_[k] = std::min((1 - share) * held_[k] + share * fresh_[k], most_above_patch * patch_[k]);
  }
  floors_.add(fresh_, held_);
}

void BinFeatures::find_fine_structure() noexcept {
  newest_ = (newest_ + 1) % reliefs_.count();
  const auto relief = reliefs_[newest_];
  const auto own_level = levels_[own];
  const auto patch_level = levels_[patch];
  const auto region_level = levels_[region];
  for (int k = 0; k < bins_; ++k) {
    const float height = (own_level[k] + patch_level[k]) / 2 - region_level[k];
    relief[k] = std::min(std::max(height, -greatest_relief), greatest_relief);
  }
  voicing_ = comb_.find(relief, levels_[comb]);
}

}  // namespace tsm::denoise
