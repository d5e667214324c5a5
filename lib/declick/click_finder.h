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

  /// Adds the suspects that peak in `block` to `suspects`, which stay in order and apart. None starts before
  /// `allowed` or ends after it.
  void search(Track heard, Track draft, Extent block, Extent allowed, std::vector<Extent>& suspects) noexcept;

 private:
  struct Spike {
    std::int64_t position;
    double background;  // the variance of the errors around it
  };

  void measure(Extent block) noexcept;
  [[nodiscard]] std::optional<Spike> tallest_spike(Extent block) noexcept;
  [[nodiscard]] Extent delimit(Spike spike, Extent allowed) noexcept;
  [[nodiscard]] int best_length(Extent range, bool backward, double background) noexcept;
  void take_out(Extent click, double background, Track draft) noexcept;

  Sizes sizes_;
  Predictor model_;
  ToeplitzSolver solver_;
  ClickEstimator estimator_;
  Excerpt sound_;
  Excerpt errors_;
  Excerpt slopes_;
  std::vector<double> cell_power_;
  std::vector<bool> cell_tried_;
  std::vector<double> scratch_;
};

}  // namespace tsm::declick
