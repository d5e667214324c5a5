#pragma once

#include <vector>

#include "core/prediction/burg.h"
#include "core/prediction/toeplitz.h"
#include "declick/gaps/gap_finder.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// Fills a gap with the samples that a model of its surroundings predicts best (Janssen, Veldhuis and Vries,
/// 1986). That takes longer than an audio callback may, so it is done in small steps.
class GapFiller {
 public:
  explicit GapFiller(const Sizes& sizes);

  /// Uses no frames outside `known`, and keeps a copy of those.
  void begin(Track audio, Gap gap, Extent known) noexcept;
  /// Does one of `parts` equal parts of the work that is left. Returns whether it is done.
  bool work(int parts) noexcept;
  /// Empty if nothing turned out to be missing.
  [[nodiscard]] std::span<const double> filling() const noexcept { return filling_; }

 private:
  void begin_attempt(int order, int context) noexcept;
  void step() noexcept;
  void end_attempt(double relief) noexcept;
  [[nodiscard]] int full_order() const noexcept;

  Sizes sizes_;
  Predictor model_;
  BurgFit burg_;
  ToeplitzSolver solver_;
  Excerpt audio_;
  std::vector<double> slopes_;

  Gap gap_{};
  /// The frames known on the shorter side.
  int room_ = 0;
  /// Whether the attempt under way is the cheap one that sorts out blurred gaps.
  bool is_trial_ = false;
  /// An attempt has a step for each stage of the model, and then one for each frame of the gap.
  int steps_done_ = 0;
  bool is_done_ = true;
  /// By how much the frames solved for lower the summed square of the errors.
  double explained_ = 0;
  std::span<const double> filling_;
};

}  // namespace tsm::declick
