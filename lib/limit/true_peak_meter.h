#pragma once

#include <span>
#include <vector>

#include "limit/timing.h"

namespace tsm::limit {

struct Peak {
  float level = 0;
  int channel = 0;
};

/// Finds peaks at four times the sample rate, as ITU-R BS.1770 does, and refines them with parabolas.
class TruePeakMeter {
 public:
  explicit TruePeakMeter(const Timing& timing);

  /// The peak of each step from `frames` on; one below `least` may be given as 0. Reads half_taps frames
  /// before and after the steps.
  void measure(const float* frames, float least, std::span<Peak> peaks) noexcept;

 private:
  Timing timing_;
  std::vector<float> taps_;
  /// The most by which the interpolated signal can exceed the samples, for each unit of their second
  /// difference.
  float overshoot_ = 0;
  std::vector<float> levels_;
};

}  // namespace tsm::limit
