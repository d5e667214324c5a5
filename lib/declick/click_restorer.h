#pragma once

#include <vector>

#include "core/prediction/predictor.h"
#include "declick/click_estimator.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// Makes the final repair of a click, with a model that is too costly to search with: one long enough to
/// know the partials of the sound.
class ClickRestorer {
 public:
  explicit ClickRestorer(const Sizes& sizes);

  /// The samples as they were without the click. Valid until the next call.
  std::span<const double> restore(Track heard, Track draft, Extent click) noexcept;

 private:
  int surroundings_;
  int order_;
  Predictor model_;
  ClickEstimator estimator_;
  Excerpt sound_;
  std::vector<double> added_;
};

}  // namespace tsm::declick
