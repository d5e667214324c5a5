#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/prediction/predictor.h"

namespace tsm {

/// Fits a Predictor by Burg's method (1975) to the runs on either side of a gap, a stage at a time. Costs
/// more than Predictor::fit(), and resolves partials that are closer together.
class BurgFit {
 public:
  explicit BurgFit(int max_frames);

  /// A sample `half_weight_frames` from the gap counts half. `floor` is as for Predictor::fit().
  void begin(std::span<const double> before, std::span<const double> after, double half_weight_frames,
             double floor) noexcept;

  /// Raises the order of `model`, which was cleared when this began, by one.
  void add_stage(Predictor& model) noexcept;

  /// The mean square of the error at the stage reached.
  [[nodiscard]] double variance() const noexcept { return variance_; }

 private:
  struct Run {
    int start;
    int count;
  };

  std::array<Run, 2> runs_{};
  int stage_ = 0;
  double reflection_ = 0;
  double scale_ = 1;
  double variance_ = 0;
  double total_weight_ = 0;
  // A lattice loses little to rounding, so floats serve, on samples scaled to a power of 1.
  std::vector<float> forward_;
  std::vector<float> backward_;
  std::vector<float> weights_;
};

}  // namespace tsm
