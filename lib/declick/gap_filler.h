#pragma once

#include <vector>

#include "core/prediction/predictor.h"
#include "core/prediction/toeplitz.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// Fills a gap with the samples that a model of its surroundings predicts best (Janssen, Veldhuis and Vries,
/// 1986).
class GapFiller {
 public:
  explicit GapFiller(const Sizes& sizes);

  /// Uses no frames outside `known`. The result is valid until the next call.
  std::span<const double> fill(Track draft, Extent gap, Extent known) noexcept;

 private:
  void interpolate(Extent gap) noexcept;

  Sizes sizes_;
  Predictor model_;
  ToeplitzSolver solver_;
  Excerpt sound_;
  std::vector<double> slopes_;
};

}  // namespace tsm::declick
