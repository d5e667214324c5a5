#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "denoise/filter_bank.h"
#include "denoise/network/harmonic_comb.h"
#include "denoise/network/noise_floors.h"

namespace tsm::denoise {

/// What is known of each bin at one step. One bin's power says little, as noise alone spreads it over 20 dB;
/// its averages over other reaches of time and frequency say more.
class BinFeatures {
 public:
  /// All are log2 of a power, but for the comb, which is log2 of a ratio.
  enum Kind {
    own,     // the bin itself
    patch,   // with the bin on either side, from a little before to a little after
    held,    // the bin over the last fifth of a second
    region,  // the patches of 200 Hz around it
    comb,    // how far the harmonics of a voice would raise it
    count
  };

  explicit BinFeatures(const Framing& framing);

  void reset() noexcept;
  /// To be called for every frame. Returns whether it took a step, which it does as often as the framing says
  /// from the first whole frame on. `known_noise` takes the place of the floors, as far up as it goes.
  bool add(const FilterBank& bank, std::span<const float> known_noise) noexcept;

  [[nodiscard]] std::span<const float> operator[](int kind) const noexcept { return levels_[kind]; }
  [[nodiscard]] const NoiseFloors& floors() const noexcept { return floors_; }
  [[nodiscard]] std::span<const float> held_power() const noexcept { return held_; }
  /// How far each bin stands out from its region: now, and in the last frame that shares no samples with
  /// this.
  [[nodiscard]] std::span<const float> relief() const noexcept { return reliefs_[newest_]; }
  [[nodiscard]] std::span<const float> former_relief() const noexcept {
    return reliefs_[(newest_ + 1) % reliefs_.count()];
  }
  /// How strong the harmonics of one pitch are: about 0.2 in noise, and 1 in a vowel.
  [[nodiscard]] float voicing() const noexcept { return voicing_; }

 private:
  void find_patch(const FilterBank& bank) noexcept;
  void follow_power(const FilterBank& bank) noexcept;
  void find_fine_structure() noexcept;

  Framing framing_;
  int bins_;
  int hops_to_step_ = 0;
  int hops_to_floors_ = 0;
  int newest_ = 0;
  float voicing_ = 0;
  NoiseFloors floors_;
  HarmonicComb comb_;
  Rows<float> levels_;
  Rows<float> reliefs_;
  // Powers.
  std::vector<float> fresh_;
  std::vector<float> patch_;
  std::vector<float> held_;
};

}  // namespace tsm::denoise
