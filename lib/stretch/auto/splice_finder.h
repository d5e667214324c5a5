#pragma once

#include <cstdint>
#include <span>

#include "analysis/decimator.h"

namespace tsm {

/// Finds the place in the input that best continues the output: first in a decimated copy, then to the
/// sample.
class SpliceFinder {
 public:
  struct Range {
    std::int64_t first;
    std::int64_t last;
    /// Places near this one are preferred: one at the widest offset gives up `offset_cost` in correlation.
    std::int64_t goal;
    float offset_cost;
  };

  struct Match {
    std::int64_t place;
    /// Its correlation, less the cost of its offset.
    float score;
  };

  /// `length` frames are compared, at up to `widest_offset` frames from the goal.
  SpliceFinder(Format format, int length, int widest_offset);

  /// How far past a candidate the input is read, and a tail past its start.
  [[nodiscard]] int reach() const noexcept {
    return coarse_.frames_for(static_cast<int>(low_taper_.size()) + 1);
  }

  /// `tails` holds for each channel how the output would go on.
  Match find(const SampleQueue& input, ChannelSet channels, std::span<const float* const> tails,
             Range range) noexcept;

 private:
  Match find_roughly(const float* tail, const float* candidates, Range range) noexcept;
  std::int64_t refine(const float* tail, const float* candidates, Range range, std::int64_t rough) noexcept;

  Decimator coarse_;
  int widest_offset_;
  AlignedVector<float> low_taper_;
  AlignedVector<float> taper_;
  AlignedVector<float> pattern_;
  AlignedVector<float> match_;
  AlignedVector<float> power_;
};

}  // namespace tsm
