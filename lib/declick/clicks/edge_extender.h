#pragma once

#include <vector>

#include "core/prediction/predictor.h"
#include "declick/clicks/click_estimator.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// Makes up audio beyond an end of the stream, so that the end itself is no click, and a click there has
/// surroundings like any other.
class EdgeExtender {
 public:
  explicit EdgeExtender(const Sizes& sizes);

  /// How much audio it makes, and at most reads.
  static int reach(const Sizes& sizes) noexcept { return sizes.surroundings + sizes.longest_click; }

  /// Less audio than this cannot be modelled, and is followed by silence.
  static int least_frames(const Sizes& sizes) noexcept {
    return 2 * sizes.highest_short_order + sizes.longest_click;
  }

  /// `audio` and the result both run toward and past the edge: the caller reverses those at the start.
  std::span<const double> extend(std::span<const double> audio) noexcept;

 private:
  void predict(int from, int to, double noise_power) noexcept;

  Sizes sizes_;
  Predictor model_;
  ClickEstimator estimator_;
  std::vector<double> audio_;
  std::vector<double> errors_;
  std::vector<double> damaged_;
};

}  // namespace tsm::declick
