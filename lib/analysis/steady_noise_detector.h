#pragma once

#include <span>
#include <vector>

namespace tsm {

/// Tells when a sound is steady noise and nothing else, such as hiss, wind or rain: its average spectrum has
/// no peak, and no band changes in level.
class SteadyNoiseDetector {
 public:
  explicit SteadyNoiseDetector(int bins);

  void reset() noexcept;
  /// `novelty` is the share of this spectrum's window that the last one did not cover.
  void take(std::span<const float> magnitudes, float novelty) noexcept;
  /// Whether it has been steady noise for a while, if not yet for long enough to be sure.
  [[nodiscard]] bool promising() const noexcept { return windows_ >= 1; }
  [[nodiscard]] bool steady_noise() const noexcept;

 private:
  [[nodiscard]] bool level_holds(std::span<const float> magnitudes) const noexcept;
  [[nodiscard]] bool has_peak() const noexcept;

  std::vector<float> average_;
  float windows_ = 0;  // for how many window lengths the audio has been steady
};

}  // namespace tsm
