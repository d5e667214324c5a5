#pragma once

#include <span>

#include "analysis/voice/mask_features.h"
#include "analysis/voice/mask_kernels.h"
#include "analysis/voice/mask_network.h"

namespace tsm {

/// Estimates for each bin what share of its power is a voice's. The network covers the bins up to about 5
/// kHz. Above that, whatever stands out from its own floor is taken to belong with the network's highest
/// bins.
class VoiceMask {
 public:
  static constexpr int most_bins = MaskNetwork::most_bins;

  /// The window for which a set of weights was fitted, in frames.
  struct Framing {
    int window;
    int ahead;
    bool low_latency;
  };

  VoiceMask(Format format, Framing framing);

  void reset() noexcept;
  /// The grain's arrays hold at least most_bins + 1 values.
  void take(const GrainSpectrum& grain) noexcept;

  [[nodiscard]] std::span<const float> shares() const noexcept { return shares_; }
  /// What the network saw, for fitting it.
  [[nodiscard]] const Rows<float>& features() const noexcept { return features_.rows(); }
  /// From this bin on the shares are too small to matter.
  [[nodiscard]] int voiced_bins() const noexcept { return voiced_bins_; }
  /// Over the network's bins.
  [[nodiscard]] kernels::MaskSums sums() const noexcept { return sums_; }
  /// The voice's level, as a share of the whole sound's recent peak.
  [[nodiscard]] float loudness() const noexcept { return loudness_; }

 private:
  void extend_to_treble(const GrainSpectrum& grain) noexcept;

  MaskNetwork network_;
  MaskFeatures features_;
  int bins_;
  float sample_rate_;
  AlignedVector<float> shares_;
  AlignedVector<float> treble_floor_;
  int voiced_bins_ = 0;
  kernels::MaskSums sums_{};
  float loudness_ = 0;
};

}  // namespace tsm
