#pragma once

#include <span>
#include <vector>

#include "denoise/quiet_spectrum.h"

namespace tsm::denoise {

/// Follows the noise between two bounds. It is no louder than the quietest recent moments, and no softer than
/// the share of them that looks like noise. In between it stays, so music without pauses does not drag it up.
class NoiseTracker {
 public:
  explicit NoiseTracker(const Framing& framing);

  void reset() noexcept;
  /// Takes the mean power of the next block of frames.
  void add(std::span<const float> power) noexcept;
  [[nodiscard]] std::span<const float> noise() const noexcept { return noise_; }

 private:
  void follow(Band band, float trust) noexcept;

  QuietSpectrum quiet_;
  int overall_bands_;
  std::vector<float> tonality_;  // as log2
  std::vector<float> conviction_;
  std::vector<float> noise_;
  std::vector<float> ratios_;
};

}  // namespace tsm::denoise
