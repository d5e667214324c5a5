#pragma once

#include <span>
#include <vector>

#include "denoise/network/band_features.h"
#include "denoise/network/bin_features.h"
#include "denoise/network/network.h"

namespace tsm::denoise {

/// Estimates the noise in each bin, and the share of the bin to keep. The network works on bands, which is
/// cheap, but it does not give them a gain: it says how each band's bins are to be judged from their own
/// floors and features. So noise goes from between the partials too.
class NetworkEstimator {
 public:
  NetworkEstimator(const Framing& framing, const NetworkLayers& layers);

  /// shares() are those of the frame this many hops before the newest.
  [[nodiscard]] int lookahead() const noexcept { return framing_.lookahead + framing_.hops_per_step - 1; }
  void reset() noexcept;
  /// Takes the newest frame of `bank`. `known_noise` is used as far up as it goes.
  void add(const FilterBank& bank, std::span<const float> known_noise) noexcept;

  /// From 0 to 1; all 1 until a whole frame has come.
  [[nodiscard]] std::span<const float> shares() const noexcept { return between_steps_ ? between_ : shares_; }
  [[nodiscard]] const BinFeatures& bin_features() const noexcept { return bin_features_; }
  /// Writes the power of the noise, averaged over the last moments; the least power if nothing is known.
  void find_noise(std::span<float> noise) const noexcept;

 private:
  void apply_terms(std::span<const float> terms) noexcept;

  Framing framing_;
  BinFeatures bin_features_;
  BandFeatures features_;
  Network network_;
  std::vector<Band> bands_;  // the last reaches the top bin
  bool started_ = false;
  bool between_steps_ = false;
  // Log2 of the power.
  std::vector<float> noise_now_;
  std::vector<float> noise_level_;
  std::vector<float> log_odds_;
  std::vector<float> shares_;
  std::vector<float> between_;
};

}  // namespace tsm::denoise
