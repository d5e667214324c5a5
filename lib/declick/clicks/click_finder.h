#pragma once

#include <vector>

#include "core/prediction/toeplitz.h"
#include "declick/clicks/bandwidth.h"
#include "declick/clicks/candidate.h"
#include "declick/clicks/click_estimator.h"
#include "declick/clicks/spike_detector.h"

namespace tsm::declick {

/// Finds whatever could be a click, and takes it out of a draft of the audio. It errs toward too many; the
/// classifier decides.
class ClickFinder {
 public:
  /// Bounds the work on audio that is all spikes.
  static constexpr int most_per_search = 48;

  explicit ClickFinder(const Sizes& sizes);

  /// Adds the candidates that peak in `block` to `candidates`, which stay in order, apart and within
  /// `allowed`. Those of an earlier search there are found afresh, with a model that they no longer spoil.
  /// Returns whether there was a spike.
  bool search(Track input, Track draft, Extent block, Extent allowed,
              std::vector<Candidate>& candidates) noexcept;

  /// How high a spike must be to count as a candidate, and how far the candidate reaches.
  struct Thresholds {
    /// In standard deviations of the background.
    double least_spike;
    /// A sample joins a click if interpolating it lowers the prediction error by this many times the
    /// background's variance (chance gives 1), and also by this share of the spike's power.
    double sample_price;
    double spike_share_price;
    /// The click has ended after so long in which no sample joins it.
    double patience_seconds;
    /// It dies away under the audio, so it is taken to be longer than it seems by this share.
    double hidden_tail;
  };

 private:
  void begin(Extent block, double bandwidth) noexcept;
  [[nodiscard]] std::optional<Spike> first_spike(Extent block) noexcept;
  [[nodiscard]] Extent delimit(const Spike& spike, Extent allowed) noexcept;
  /// Of a run from one end of `range` that reaches the spike.
  [[nodiscard]] int best_length(Extent range, bool backward, const Spike& spike) noexcept;
  /// Returns the extent that it ends up with, or nothing if it has no room.
  [[nodiscard]] std::optional<Extent> enlist(Candidate found, Extent allowed,
                                             std::vector<Candidate>& candidates) const noexcept;
  void take_out(Extent click, double background) noexcept;

  Sizes sizes_;
  Thresholds thresholds_{};
  double bandwidth_ = 1;
  Predictor model_;
  BandwidthMeter meter_;
  SpikeDetector detector_;
  ToeplitzSolver solver_;
  ClickEstimator estimator_;
  Excerpt audio_;
  Excerpt slopes_;
  std::vector<double> added_;
};

}  // namespace tsm::declick
