#pragma once

#include <vector>

#include "core/prediction/predictor.h"
#include "declick/clicks/suspect.h"
#include "declick/sizes.h"
#include "declick/verdict/cues.h"
#include "declick/verdict/twin_finder.h"

namespace tsm::declick {

/// Measures what tells clicks from the sharp sounds of music, speech and weather.
class CueMeter {
 public:
  explicit CueMeter(const Sizes& sizes);

  /// Models the sound around `suspects`, the extent of those of one block. `draft` has them and their
  /// neighbours taken out.
  void fit(Track input, Track draft, Extent suspects, double bandwidth, Extent stream) noexcept;

  [[nodiscard]] Cues measure(Extent suspect, int neighbours, double loud_power) noexcept;

  /// Whether it is hardly larger than the smallest step nearby, and so is the rounding of a coarse format.
  [[nodiscard]] bool is_rounding(Extent suspect) noexcept;

 private:
  /// Returns the place of its tallest error.
  std::int64_t measure_shape(Extent suspect, double background, double level, Cues& cues) noexcept;
  void measure_fit(Extent suspect, std::span<const double> click, Cues& cues) noexcept;
  void measure_surroundings(Extent suspect, double background, Cues& cues) noexcept;

  Sizes sizes_;
  double bandwidth_ = 1;
  /// What a sample counts for: less than 1 where they are denser than the band needs, or than the verdict has
  /// met.
  double sample_weight_ = 1;
  Extent stream_;
  /// The smallest step between samples around the suspects, or 0 if there are few.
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
