#include "declick/gap_filler.h"

#include <algorithm>

#include "core/prediction/precise_kernels.h"

namespace tsm::declick {
namespace {

constexpr double order_per_gap_frame = 2;
constexpr double least_order_seconds = 0.012;
constexpr double context_per_order = 2.5;
constexpr int highest_order = 2048;
constexpr int refits = 0;
constexpr double gap_floor = 1e-9;

int longest_context(const Sizes& sizes) { return sizes.history + sizes.block + sizes.lookahead; }

}  // namespace

GapFiller::GapFiller(const Sizes& sizes)
    : sizes_(sizes),
      model_(highest_order, longest_context(sizes)),
      solver_(sizes.longest_gap + 1),
      sound_(longest_context(sizes)),
      slopes_(sizes.longest_gap + 1) {}

std::span<const double> GapFiller::fill(Track draft, Extent gap, Extent known) noexcept {
  const int wanted = sizes_.frames(least_order_seconds) + static_cast<int>(order_per_gap_frame * gap.size());
  const Extent reach = gap.widened(static_cast<int>(context_per_order * wanted));
  const Extent before{std::max(reach.begin, known.begin), gap.begin};
  const Extent after{gap.end, std::min(reach.end, known.end)};
  const int order = std::min({wanted, highest_order, before.size(), after.size()});
  sound_.load(draft, {before.begin, after.end});
  model_.fit_around_gap(sound_[before], sound_[after], order, gap_floor);
  interpolate(gap);
  for (int i = 0; i < refits; ++i) {
    model_.fit(sound_[gap.widened(std::min(before.size(), after.size()))], order, gap_floor);
    interpolate(gap);
  }
  return sound_[gap];
}

void GapFiller::interpolate(Extent gap) noexcept {
  const auto slopes = std::span(slopes_).first(gap.size());
  model_.slopes(sound_.at(gap.begin), slopes);
  if (!solver_.solve(model_.curvature(), slopes)) return;
  precise::add_scaled(solver_.solution().data(), -1, sound_.at(gap.begin), gap.size());
}

}  // namespace tsm::declick
