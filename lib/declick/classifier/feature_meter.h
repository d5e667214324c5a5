#pragma once

#include <vector>

#include "core/prediction/predictor.h"
#include "declick/classifier/features.h"
#include "declick/classifier/twin_finder.h"
#include "declick/clicks/candidate.h"
#include "declick/sizes.h"

namespace tsm::declick {

/// Measures what tells clicks from the sharp sounds of music, speech and weather.
class FeatureMeter {
 public:
  explicit FeatureMeter(const Sizes& sizes);

  /// Models the audio around `candidates`, the extent of those of one block. `draft` has them and their
  /// neighbours taken out.
  void fit(Track input, Track draft, Extent candidates, double bandwidth, Extent stream) noexcept;

  [[nodiscard]] Features measure(Extent candidate, int neighbours, double loud_power) noexcept;

  /// Whether it is hardly larger than the smallest step nearby, and so is the rounding of a coarse format.
  [[nodiscard]] bool is_rounding(Extent candidate) noexcept;

 private:
  /// Returns the place of its tallest error.
  std::int64_t measure_shape(Extent candidate, double background, double level, Features& features) noexcept;
  void measure_fit(Extent candidate, std::span<const double> click, Features& features) noexcept;
  void measure_surroundings(Extent candidate, double background, Features& features) noexcept;

  Sizes sizes_;
  double bandwidth_ = 1;
  /// What a sample counts for: less than 1 where they are denser than the band needs, or than the classifier
  /// has met.
  double sample_weight_ = 1;
  Extent stream_;
  /// The smallest step between samples around the candidates, or 0 if there are few.
  double quantum_ = 0;
  Predictor model_;
  Excerpt input_;
  Excerpt draft_;
  Excerpt input_errors_;
  Excerpt draft_errors_;
  std::vector<double> scratch_;
  TwinFinder twins_;
};

}  // namespace tsm::declick
