#include "declick/gap_filler.h"

#include <algorithm>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

// The model must reach across the gap, and over a period of a voice. The limits bound the work.
constexpr double order_per_gap_frame = 2;
constexpr double least_order_seconds = 0.008;
constexpr int most_order_per_gap_frame = 20;
constexpr double highest_order_seconds = 0.025;
// How much sound on each side it is fitted to, and how far away that counts half.
constexpr double context_per_order = 2.5;
constexpr double half_weight_per_order = 1.5;

// A blurred gap is a dropout if the filling has this many times the power that was left in it, and lowers the
// errors by this many times what the sound has in a millisecond.
constexpr double least_refill = 10;
constexpr double least_relief = 40;
// The short model sorts out most others first, at a hundredth of the cost.
constexpr double least_short_relief = 5;

int longest_context(const Sizes& sizes) { return sizes.history + sizes.block + sizes.lookahead; }
int longest_fill(const Sizes& sizes) { return sizes.longest_gap + 2 * sizes.millisecond; }

}  // namespace

GapFiller::GapFiller(const Sizes& sizes)
    : sizes_(sizes),
      model_(sizes.frames(highest_order_seconds), longest_context(sizes)),
      solver_(longest_fill(sizes)),
      sound_(longest_context(sizes)),
      slopes_(longest_fill(sizes)) {}

std::span<const double> GapFiller::fill(Track heard, Track draft, Gap gap, Extent known) noexcept {
  const Extent extent = gap.extent;
  const auto room = static_cast<int>(std::min(extent.begin - known.begin, known.end - extent.end));
  if (room < 1) return {};
  sound_.load(draft, known);
  // The draft has the gap's edges taken out as clicks.
  const Extent edges = extent.widened(std::min(room, sizes_.longest_click));
  std::ranges::copy(heard[edges], sound_.at(edges.begin));

  if (gap.blurred &&
      solve(extent, std::min(sizes_.short_order, room), 2 * sizes_.longest_click) < least_short_relief)
    return {};
  const int wanted =
      sizes_.frames(least_order_seconds) + static_cast<int>(order_per_gap_frame * extent.size());
  const int order = std::min(
      {wanted, most_order_per_gap_frame * extent.size(), sizes_.frames(highest_order_seconds), room});
  const double relief = solve(extent, order, static_cast<int>(context_per_order * order));

  const Extent core = extent.widened(-std::min(extent.size() / 3, sizes_.millisecond / 2));
  const double energy_left = energy_of(sound_[core]);
  precise::add_scaled(solver_.solution().data(), -1, sound_.at(extent.begin), extent.size());
  const bool was_missing = relief >= least_relief && energy_of(sound_[core]) >= least_refill * energy_left;
  if (relief <= 0 || (gap.blurred && !was_missing)) return {};
  return sound_[extent];
}

double GapFiller::solve(Extent gap, int order, int context) noexcept {
  const Extent before{std::max(gap.begin - context, sound_.extent().begin), gap.begin};
  const Extent after{gap.end, std::min(gap.end + context, sound_.extent().end)};
  model_.fit_around_gap(sound_[before], sound_[after], order,
                        context * half_weight_per_order / context_per_order, model_floor);
  const auto slopes = std::span(slopes_).first(gap.size());
  model_.slopes(sound_.at(gap.begin), slopes);
  if (!solver_.solve(model_.curvature(), slopes)) return 0;
  return precise::dot(solver_.solution().data(), slopes.data(), gap.size()) /
         (model_.variance() * sizes_.millisecond);
}

}  // namespace tsm::declick
