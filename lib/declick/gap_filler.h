#pragma once

#include <vector>

#include "core/prediction/predictor.h"
#include "core/prediction/toeplitz.h"
#include "declick/gap_finder.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// Fills a gap with the samples that a model of its surroundings predicts best (Janssen, Veldhuis and Vries,
/// 1986).
class GapFiller {
 public:
  explicit GapFiller(const Sizes& sizes);

  /// Uses no frames outside `known`. The result is valid until the next call, and empty if nothing turns out
  /// to be missing.
  std::span<const double> fill(Track heard, Track draft, Gap gap, Extent known) noexcept;

 private:
  /// Leaves in the solver what to subtract from the gap. Returns by how much that lowers the summed square of
  /// the errors, in milliseconds of the model's error.
  double solve(Extent gap, int order, int context) noexcept;

  Sizes sizes_;
  Predictor model_;
  ToeplitzSolver solver_;
  Excerpt sound_;
  std::vector<double> slopes_;
};

}  // namespace tsm::declick
