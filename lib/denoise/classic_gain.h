#pragma once

#include <span>
#include <vector>

#include "tsm/denoiser.h"

namespace tsm::denoise {

/// What may change from frame to frame.
struct GainShape {
  float floor;
  float oversubtraction;
  float smoothing;
};

/// The textbook rules, which look at each bin alone.
class ClassicGain {
 public:
  ClassicGain(int bins, DenoiseMethod method) : method_(method), previous_(bins, 1.0F) {}

  void reset() noexcept;
  /// Gives gains from the floor to 1.
  void decide(std::span<const float> power, std::span<const float> noise, GainShape shape,
              std::span<float> gains) noexcept;

 private:
  DenoiseMethod method_;
  std::vector<float> previous_;
};

}  // namespace tsm::denoise
