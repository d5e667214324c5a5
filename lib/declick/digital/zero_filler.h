#pragma once

#include <vector>

#include "core/prediction/cholesky.h"
#include "core/prediction/predictor.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// Notices when a channel has more short runs of zeros than its level and its sample format explain. They lie
/// too close together for the click search, which needs clean audio to model. A lone run is left to that.
class ZeroDetector {
 public:
  explicit ZeroDetector(const Sizes& sizes) : longest_run_(sizes.longest_zero_run) {}

  /// Takes the next millisecond. Returns whether zeros are crowding.
  bool add(std::span<const float> samples) noexcept;

 private:
  void weigh_run(float after) noexcept;

  int longest_run_;
  /// The smallest recent magnitude above 0, which is the step of the format or a little more.
  float quantum_ = any_finite_sample;
  float last_nonzero_ = 0;
  std::int64_t zeros_ = 0;
  std::int64_t frames_since_run_ = 1;
  /// A cumulative sum (Page, 1954) of the log odds that the runs are faults.
  double evidence_ = 0;
};

/// Fills the short runs of zeros in a millisecond, all at once, by least squares (Janssen, Veldhuis and
/// Vries, 1986).
class ZeroFiller {
 public:
  /// How much it reads after that millisecond.
  static constexpr int lookahead_milliseconds = 4;

  explicit ZeroFiller(const Sizes& sizes);

  /// Returns `target` with the runs filled, or nothing if that does not make it much easier to predict.
  /// `input` is `received` with the earlier repairs.
  std::span<const double> fill(Track received, Track input, Extent target) noexcept;

 private:
  /// Draws straight lines through the runs from the start of `unknown` on. Returns how many zeros `target`
  /// has.
  int bridge_runs(Track received, Extent target, Extent unknown) noexcept;
  [[nodiscard]] double error_energy(Extent range) noexcept;

  Sizes sizes_;
  Predictor model_;
  BandedCholesky solver_;
  Excerpt audio_;
  /// 0 for a missing sample, and so large for the others that they do not move.
  Excerpt stiffness_;
  std::vector<double> slopes_;
  std::vector<double> excess_;
};

}  // namespace tsm::declick
