#pragma once

#include <span>
#include <vector>

#include "declick/sizes.h"

namespace tsm::declick {

/// A coupling capacitor after an analogue stage that clips is a high-pass filter, and tilts the flat tops.
/// This finds the filter whose inverse levels them again, so that ClipDetector can see them.
class TiltRemover {
 public:
  TiltRemover(const Sizes& sizes, int max_frames);

  /// The samples as they were before the filter, scaled to lie within +-0.5. Empty if no filter makes the
  /// tops much flatter than they are. Valid until the next call.
  std::span<const float> level(std::span<const float> samples) noexcept;

 private:
  /// How many samples lie within `depth` of the top or the bottom, as a share of the distance between those.
  [[nodiscard]] int flatness(double corner_hertz, float depth) noexcept;

  double radians_per_hertz_;
  /// The search looks only at samples this far apart.
  int stride_;
  int count_ = 0;
  std::vector<float> values_;
  std::vector<float> integrals_;
  std::vector<float> levelled_;
};

}  // namespace tsm::declick
