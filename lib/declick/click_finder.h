#pragma once

#include <optional>
#include <vector>

#include "core/prediction/predictor.h"
#include "core/prediction/toeplitz.h"
#include "declick/click_estimator.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// Finds whatever could be a click, by the spike that it makes in the error of prediction, and takes it out
/// of a draft of the sound. It errs toward too many; the judge decides.
class ClickFinder {
 public:
  /// Bounds the work on sound that is all spikes.
  static constexpr int most_per_block = 6;

  explicit ClickFinder(const Sizes& sizes);

  /// Adds the suspects that peak in `block` to `suspects`, which stay in order, apart and within `allowed`.
  void search(Track heard, Track draft, Extent block, Extent allowed, std::vector<Extent>& suspects) noexcept;

 private:
  void measure() noexcept;
  /// The variance of the errors around a place in the block.
  [[nodiscard]] double background_at(std::int64_t position) const noexcept;
  /// Returns what scales the square of a match to that of an error.
  [[nodiscard]] double match_bump() noexcept;
  [[nodiscard]] std::optional<std::int64_t> next_spike() noexcept;
  [[nodiscard]] Extent delimit(Extent range, double background) noexcept;
  [[nodiscard]] int best_length(Extent range, bool backward, double background) noexcept;
  void take_out(Extent click, double background) noexcept;

  Sizes sizes_;
  Extent block_;
  Predictor model_;
  ToeplitzSolver solver_;
  ClickEstimator estimator_;
  Excerpt sound_;
  Excerpt errors_;
  Excerpt slopes_;
  std::vector<double> cell_power_;
  std::vector<bool> cell_tried_;
  std::vector<double> scratch_;
  std::vector<double> bump_;
  Excerpt bump_matches_;
};

}  // namespace tsm::declick
