#pragma once

#include <vector>

#include "core/prediction/predictor.h"
#include "declick/clicks/candidate.h"
#include "declick/clicks/click_estimator.h"
#include "declick/sizes.h"

namespace tsm::declick {

/// Makes the final estimate of a click, with a model that is too costly to search with: one long enough to
/// know the partials of the audio.
class ClickRestorer {
 public:
  /// What was added to the audio. It is up to a millisecond wider than the candidate on each side, if that
  /// rings.
  struct Click {
    Extent extent;
    std::span<const double> samples;
  };

  explicit ClickRestorer(const Sizes& sizes);

  /// Models the audio around `candidates`, the extent of those of one block.
  void fit(Track draft, Extent candidates, double bandwidth) noexcept;
  /// Reads `likely` before the candidate, and `draft` from it on. The result is valid until the next call.
  Click estimate(Track input, Track likely, Track draft, Extent candidate) noexcept;

 private:
  Click ring(Extent candidate) noexcept;

  Sizes sizes_;
  int order_;
  double bandwidth_ = 1;
  Predictor model_;
  ClickEstimator estimator_;
  Excerpt audio_;
  std::vector<double> added_;
  std::vector<double> ringing_;
  std::vector<double> low_pass_;
};

}  // namespace tsm::declick
