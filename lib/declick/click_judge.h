#pragma once

#include <vector>

#include "core/prediction/predictor.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// What is known of a suspect, all in dB. "Error" is the error of prediction.
struct Evidence {
  /// Its peak error over what is left right after it once it is taken out. A drum goes on.
  double isolation;
  /// The energy of its errors over the power of those left around it.
  double prominence;
  /// Its errors over the strongest others in the surroundings, up to the point where they are no rivals.
  double dominance;
  /// How far it is from the most similar errors nearby. The pulses of a voice or a trumpet repeat.
  double novelty;
  /// How far the errors stay raised well after it, or 0.
  double error_rise;
  /// How far they fall from just after it to well after it.
  double error_decay;
  /// How far the sound itself is louder after it than before, or 0.
  double sound_rise;
  /// Over a millisecond.
  double length;
  /// Not in dB: it has no step larger than the smallest nearby, so it is the rounding of a coarse format.
  bool is_rounding;
};

/// The natural logarithm of the odds that a suspect is a click, given how many a second there have been.
double click_log_odds(const Evidence& evidence, double recent_rate) noexcept;

/// Gathers what tells clicks from the sharp sounds of music and speech.
class ClickJudge {
 public:
  explicit ClickJudge(const Sizes& sizes);

  /// `draft` has the suspect and its neighbours taken out.
  [[nodiscard]] Evidence examine(Track heard, Track draft, Extent suspect) noexcept;

 private:
  void prepare(Track heard, Track draft, Extent suspect) noexcept;
  void compare_with_background(Extent suspect, Extent spike, Evidence& evidence) noexcept;
  void compare_with_rivals(Extent spike, Evidence& evidence) noexcept;

  [[nodiscard]] bool is_rounding(Extent suspect) noexcept;

  Sizes sizes_;
  Predictor model_;
  Excerpt heard_;
  Excerpt draft_;
  Excerpt heard_errors_;
  Excerpt draft_errors_;
  std::vector<double> scratch_;
};

}  // namespace tsm::declick
