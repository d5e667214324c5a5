#pragma once

#include <vector>

#include "declick/click_finder.h"
#include "declick/click_judge.h"
#include "declick/gap_filler.h"
#include "tsm/declicker.h"

namespace tsm::declick {

/// What the channels use in turn. Nothing in it lasts from one call to the next.
struct Workshop {
  explicit Workshop(const Sizes& sizes);

  Sizes sizes;
  ClickFinder finder;
  ClickJudge judge;
  GapFiller filler;
  Predictor model;
  ClickEstimator estimator;
  Excerpt sound;
  Excerpt click;
};

class ChannelMender {
 public:
  static constexpr int most_repairs_per_block = 64;

  ChannelMender(Workshop& workshop, int channel, Track heard, Track draft, Track mended);

  void reset() noexcept;
  void mend(Extent block, Extent stream, double sensitivity, std::vector<Repair>& repairs) noexcept;

 private:
  std::span<const double> restore(Extent click) noexcept;

  Workshop* workshop_;
  int channel_;
  Track heard_;
  Track draft_;
  Track mended_;
  std::vector<Extent> suspects_;
};

}  // namespace tsm::declick
