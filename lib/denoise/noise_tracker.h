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
  [[nodiscard]] float trust(int band) const noexcept;

  QuietSpectrum quiet_;
  std::vector<float> noise_;
  std::vector<float> ratios_;
  int blocks_seen_ = 0;
};

}  // namespace tsm::denoise
