#pragma once

#include <span>
#include <vector>

#include "denoise/hum_tracker.h"
#include "denoise/network/bin_features.h"

namespace tsm::denoise {

/// Keeps two kinds of audio whatever the network says: a held chord with nothing else, which it may take for
/// a motor, and a burst of treble, which it may take for clatter.
class ProgrammeGuard {
 public:
  explicit ProgrammeGuard(const Framing& framing);

  /// Raises the shares to keep, from `first_bin` up.
  void protect(const FilterBank& bank, const BinFeatures& bin_features, const HumTracker& hum, int first_bin,
               std::span<float> shares) noexcept;

 private:
  /// Marks the bins of steady lines, and returns whether they hold nearly all the power.
  bool find_held_notes(std::span<const float> power, std::span<const float> steadiness) noexcept;

  int lookahead_;
  int treble_bin_;
  std::vector<float> in_note_;  // 1 or 0
};

}  // namespace tsm::denoise
