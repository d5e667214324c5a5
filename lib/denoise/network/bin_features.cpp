#include "denoise/network/bin_features.h"

#include <algorithm>
#include <array>

#include "core/kernels.h"
#include "denoise/spectral_kernels.h"

namespace tsm::denoise {
namespace {

// The share of the way that the held power moves in a step of the floors: a time constant of 0.2 s.
constexpr float held_share = 0.1F;
// Lets it forget a bang as soon as that is over.
constexpr float most_above_patch = 8;

// 9 dB, as log2: beyond it a peak is no more telling.
constexpr float greatest_relief = 3;

// The floors and the held power move on once in this many hops, however often the network runs.
constexpr int hops_per_floor_step = 2;

// The weights of the newest frames in a patch, which centres on the frame that is judged if it can.
using PatchWeights = std::array<float, FilterBank::frames_kept>;
constexpr PatchWeights centred_patch{1 / 9.0F, 2 / 9.0F, 3 / 9.0F, 2 / 9.0F, 1 / 9.0F};
constexpr PatchWeights causal_patch{0.6F, 0.3F, 0.1F, 0, 0};

}  // namespace

BinFeatures::BinFeatures(const Framing& framing)
    : framing_(framing),
      bins_(framing.bins),
      floors_(framing),
      levels_(count, bins_),
      reliefs_(Framing::hops_per_frame / framing.hops_per_step + 1, bins_),
      fresh_(bins_),
      patch_(bins_),
      held_(bins_) {}

void BinFeatures::reset() noexcept {
  hops_to_step_ = hops_to_floors_ = 0;
  floors_.reset();
  reliefs_.clear();
}

bool BinFeatures::add(const FilterBank& bank, std::span<const float> known_noise) noexcept {
  const bool opening = floors_.steps() == 0;
  if (opening ? !bank.is_whole() : --hops_to_step_ > 0) return false;
  // Digital silence says nothing of the noise on either side of it, however long it lasts.
  hops_to_step_ = bank.is_silent() ? 0 : framing_.hops_per_step;
  if (hops_to_step_ == 0) return false;

  find_patch(bank);
  if (hops_to_floors_ == 0) {
    if (opening || bank.is_whole(1)) follow_power(bank);
    hops_to_floors_ = hops_per_floor_step;
  }
  hops_to_floors_ -= framing_.hops_per_step;
  floors_.overrule(known_noise);
  spectral::log2(bank.power(framing_.lookahead).data(), levels_[own].data(), bins_);
  spectral::log2(patch_.data(), levels_[patch].data(), bins_);
  spectral::log2(held_.data(), levels_[held].data(), bins_);
  spectral::nearby_mean(levels_[patch].data(), levels_[region].data(), bins_);
  find_fine_structure();
  return true;
}

void BinFeatures::find_patch(const FilterBank& bank) noexcept {
  const PatchWeights& weights = framing_.low_latency ? causal_patch : centred_patch;
  std::ranges::fill(fresh_, 0.0F);
  for (int age = 0; age < FilterBank::frames_kept && weights[age] > 0; ++age) {
    kernels::add_scaled(bank.power(age).data(), weights[age], fresh_.data(), bins_);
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
