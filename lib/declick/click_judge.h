#pragma once

#include "core/prediction/predictor.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

struct Evidence {
  double f[16];
};

/// Tells clicks from the sharp sounds of music and speech.
class ClickJudge {
 public:
  explicit ClickJudge(const Sizes& sizes);

  /// `draft` has the suspect and its neighbours taken out.
  [[nodiscard]] Evidence examine(Track heard, Track draft, Extent suspect) noexcept;

 private:
  Sizes sizes_;
  Predictor model_;
  Excerpt heard_;
  Excerpt draft_;
  Excerpt heard_errors_;
  Excerpt draft_errors_;
  std::vector<double> matches_;
};

double click_score(const Evidence& evidence) noexcept;

}  // namespace tsm::declick
