#pragma once

#include <array>
#include <span>
#include <vector>

#include "denoise/bands.h"
#include "denoise/network/bin_features.h"

namespace tsm::denoise {

/// One value for each of the network's bands. Those that the sample rate lacks hold 0.
using BandRow = std::array<float, network_band_count>;

/// The network's input: the bins' features, summed up band by band.
class BandFeatures {
 public:
  enum Kind {
    // Log2 of a power over the settled floor. The first four are the band's in the newest frames.
    newest_level,
    later_level,
    own_level,
    earlier_level,
    own_mean,
    patch_mean,
    held_mean,
    fast_floor,
    slow_floor,
    valley_floor,
    held_level,

    floor_level,      // the settled floor itself: the one feature that knows how loud the audio is
    below_loudest,    // the band's level against the loudest recent moment
    relief_depth,     // large among notes and harmonics
    relief_lasting,   // large if they stay in the same bins
    relief_harmonic,  // large if they lie on the comb
    voicing,
    occupancy,     // how many bins are above the floor
    unsteadiness,  // how far the held power is from the floor, either way
    flicker,       // how far the bins are from their held power; a steady note has none
    youth,         // falls from 1 over the first second, while the floors are unsure
    known,         // 1 if the floors are a learned or given noise
    whole,         // 0 at digital silence
    present,       // 1 if the sample rate has the band
    count
  };

  explicit BandFeatures(const Framing& framing);

  void reset() noexcept;
  /// Takes the step that `bin_features` has just taken. The noise is known in the lowest `known_bins`.
  void add(const FilterBank& bank, const BinFeatures& bin_features, int known_bins) noexcept;

  /// One feature's row after another's.
  [[nodiscard]] std::span<const float> values() const noexcept { return values_; }
  [[nodiscard]] std::span<const Band> bands() const noexcept { return bands_; }

 private:
  void average(std::span<const float> values, BandRow& means) const noexcept;
  void measure_level(std::span<const float> power, BandRow& levels) const noexcept;
  template <typename OfBin>
  void average_of(Kind kind, float scale, OfBin of_bin) noexcept;
  void add_levels(const FilterBank& bank, const BinFeatures& bin_features) noexcept;
  void add_textures(const BinFeatures& bin_features) noexcept;

  int lookahead_;
  float loudest_fall_;
  std::vector<Band> bands_;
  std::vector<float> scratch_;
  std::array<BandRow, count> rows_{};
  AlignedVector<float> values_;
  float loudest_ = 0;  // log2 of power
};

}  // namespace tsm::denoise
