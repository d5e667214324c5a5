#pragma once

#include <vector>

#include "declick/click_finder.h"
#include "declick/click_judge.h"
#include "declick/click_restorer.h"
#include "declick/gap_filler.h"
#include "declick/gap_finder.h"
#include "tsm/declicker.h"

namespace tsm::declick {

/// The stages, which the channels use in turn. Nothing in them lasts from one call to the next.
struct Stages {
  explicit Stages(const Sizes& sizes)
      : sizes(sizes), click_finder(sizes), judge(sizes), restorer(sizes), gap_finder(sizes), filler(sizes) {}

  Sizes sizes;
  ClickFinder click_finder;
  ClickJudge judge;
  ClickRestorer restorer;
  GapFinder gap_finder;
  GapFiller filler;
};

/// Takes one channel through the stages, a block at a time.
///
/// All analysis is on the draft, which does not depend on the sensitivity. That only picks which verdicts
/// reach the mended sound, so raising it can never lose a repair.
class ChannelMender {
  static constexpr int most_gaps_per_block = 4;
  // A block's suspects come from the searches of at most three.
  static constexpr int most_clicks_per_block = 3 * ClickFinder::most_per_block;

 public:
  static constexpr int most_repairs_per_block = most_gaps_per_block + most_clicks_per_block;

  ChannelMender(Stages& stages, int channel, Track heard, Track draft, Track mended);

  void reset(std::int64_t start) noexcept;
  /// Makes the repairs that start in `block`, and adds them to `repairs`.
  void mend(Extent block, Extent stream, double sensitivity, std::vector<Repair>& repairs) noexcept;

 private:
  void fill_gaps(Extent block, Extent stream, std::vector<Repair>& repairs) noexcept;
  void dismiss_suspects(Extent range) noexcept;
  void settle(Extent suspect, double sensitivity, std::vector<Repair>& repairs) noexcept;

  Stages* stages_;
  int channel_;
  Track heard_;
  Track draft_;
  Track mended_;
  std::vector<Extent> suspects_;
  std::int64_t settled_until_ = 0;
  double recent_rate_ = 0;  // clicks a second
};

}  // namespace tsm::declick
