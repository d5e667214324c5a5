#include "declick/clicks/click_restorer.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/prediction/precise_kernels.h"
#include "declick/clicks/bandwidth.h"

namespace tsm::declick {
namespace {

// The model spans twice the longest click. A longer one gains nothing, and nor do more terms than the limit.
constexpr double restoring_order_seconds = 0.006;
constexpr int highest_restoring_order = 800;

// The draft is so good a start that further rounds gain nothing.
constexpr int restoring_rounds = 1;

int restored_frames(const Sizes& sizes) { return sizes.block + sizes.longest_click + 2 * sizes.surroundings; }

}  // namespace

ClickRestorer::ClickRestorer(const Sizes& sizes)
    : sizes_(sizes),
      order_(std::min(sizes.frames(restoring_order_seconds), highest_restoring_order)),
      model_(order_, restored_frames(sizes)),
      estimator_(sizes.longest_click),
      audio_(restored_frames(sizes)),
      added_(sizes.longest_click),
      ringing_(sizes.longest_click + 2 * sizes.millisecond),
      low_pass_(2 * sizes.millisecond + 1) {}

void ClickRestorer::fit(Track draft, Extent candidates, double bandwidth) noexcept {
  bandwidth_ = bandwidth;
  audio_.load(draft, candidates.widened(sizes_.surroundings));
  fit_within(bandwidth, audio_[audio_.extent()], order_, model_);
  if (bandwidth == 1) return;
  const int reach = sizes_.millisecond;

  low_pass_[reach] = bandwidth;
  for (int lag = 1; lag <= reach; ++lag) {
    const double place = lag / (reach + 1.0);
    low_pass_[reach - lag] = low_pass_[reach + lag] = std::sin(std::numbers::pi * bandwidth * lag) /
                                                      (std::numbers::pi * lag) *
                                                      std::pow(1 - place * place, 2);
  }
}

ClickRestorer::Click ClickRestorer::estimate(Track input, Track likely, Track draft,
                                             Extent candidate) noexcept {
  audio_.load(draft, candidate.widened(order_));
  std::ranges::copy(likely[{candidate.begin - order_, candidate.begin}], audio_.at(candidate.begin - order_));
  const auto audio = audio_[candidate];
  const auto added = std::span(added_).first(candidate.size());
  std::ranges::transform(input[candidate], audio, added.begin(), std::minus<>());
  std::ranges::copy(input[candidate], audio.begin());
  estimator_.refine(model_, model_.variance(), audio.data(), added, restoring_rounds);
  return bandwidth_ == 1 ? Click{candidate, added} : ring(candidate);
}

// An estimate that starts and stops short would put treble where there was none.
ClickRestorer::Click ClickRestorer::ring(Extent candidate) noexcept {
  const Extent extent = candidate.widened(sizes_.millisecond);
  const auto ringing = std::span(ringing_).first(extent.size());
  std::ranges::fill(ringing, 0);
  for (int i = 0; i < candidate.size(); ++i) {
    precise::add_scaled(low_pass_.data(), added_[i], &ringing[i], static_cast<int>(low_pass_.size()));
  }
  return {extent, ringing};
}

}  // namespace tsm::declick
