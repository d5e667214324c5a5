#include "declick/click_finder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/prediction/precise_kernels.h"

namespace tsm::declick {
namespace {

// Errors are summed in cells of a millisecond. The background is the median of this many on the louder side,
// so that neither other clicks nor the start of a note mislead it.
constexpr int background_cells = 7;
// Cells next to a spike, which it may fill itself.
constexpr int guard_cells = 1;
constexpr int margin_cells = background_cells + guard_cells;

// In standard deviations of the background.
constexpr double least_spike = 5;

// A sample joins a click if freeing it explains this many times the background's variance. Chance explains 1.
constexpr double sample_price = 4;

constexpr int draft_rounds = 2;
constexpr double tail_share = 0.0;

}  // namespace

ClickFinder::ClickFinder(const Sizes& sizes)
    : sizes_(sizes),
      model_(short_order, sizes.block + 2 * sizes.surroundings),
      solver_(2 * sizes.longest_click),
      estimator_(sizes.longest_click),
      sound_(sizes.block + 2 * sizes.surroundings),
      errors_(sizes.block + 2 * margin_cells * sizes.millisecond),
      slopes_(sizes.block + 2 * sizes.surroundings),
      cell_power_(sizes.block / sizes.millisecond + 2 * margin_cells),
      cell_tried_(sizes.block / sizes.millisecond),
      scratch_(2 * sizes.longest_click) {}

void ClickFinder::search(Track heard, Track draft, Extent block, Extent allowed,
                         std::vector<Extent>& suspects) noexcept {
  sound_.load(draft, block.widened(margin_cells * sizes_.millisecond + 4 * sizes_.millisecond));
  std::fill(cell_tried_.begin(), cell_tried_.end(), false);
  for (int found = 0; found < most_per_block; ++found) {
    measure(block);
    const auto spike = tallest_spike(block);
    if (!spike) return;
    Extent click = delimit(*spike, allowed);
    if (click.size() <= 0) continue;

    // What touches an earlier suspect is a part of it that was missed.
    const auto first = std::ranges::find_if(suspects, [&](Extent other) { return other.end >= click.begin; });
    const auto last =
        std::find_if(first, suspects.end(), [&](Extent other) { return other.begin > click.end; });
    if (first != last) click = {std::min(click.begin, first->begin), std::max(click.end, (last - 1)->end)};
    if (click.size() > sizes_.longest_click || click.begin < allowed.begin) continue;
    suspects.insert(suspects.erase(first, last), click);
    std::ranges::copy(heard[click], sound_.at(click.begin));
    take_out(click, spike->background, draft);
  }
}

void ClickFinder::measure(Extent block) noexcept {
  model_.fit(sound_[sound_.extent()], short_order, model_floor);
  const Extent cells = block.widened(margin_cells * sizes_.millisecond);
  model_.errors(sound_.at(cells.begin), errors_.cover(cells));
  for (int cell = 0; cell < std::ssize(cell_power_); ++cell) {
    const double* errors = errors_.at(cells.begin + cell * sizes_.millisecond);
    cell_power_[cell] = precise::dot(errors, errors, sizes_.millisecond) / sizes_.millisecond;
  }
  model_.slopes(sound_.at(block.begin), slopes_.cover(block));
}

std::optional<ClickFinder::Spike> ClickFinder::tallest_spike(Extent block) noexcept {
  const auto median_from = [this](int first) {
    std::array<double, background_cells> powers{};
    std::copy_n(&cell_power_[first], background_cells, powers.begin());
    std::ranges::nth_element(powers, powers.begin() + background_cells / 2);
    return powers[background_cells / 2];
  };
  // The slope is the output of the filter matched to a lone wrong sample (Vaseghi and Rayner, 1990).
  const double slope_gain = model_.curvature()[0];
  const double least_background = 1e-4 * model_.variance();
  std::optional<Spike> tallest;
  double tallest_power = 0;
  int tallest_cell = 0;
  for (int cell = 0; cell < std::ssize(cell_tried_); ++cell) {
    if (cell_tried_[cell]) continue;
    const std::int64_t begin = block.begin + cell * sizes_.millisecond;
    const double* slopes = slopes_.at(begin);
    const double* errors = errors_.at(begin);
    double power = 0;
    int place = 0;
    for (int i = 0; i < sizes_.millisecond; ++i) {
      const double here = std::max(slopes[i] * slopes[i] / slope_gain, errors[i] * errors[i]);
      if (here > power) power = here, place = i;
    }
    if (power <= tallest_power) continue;
    const double background =
        std::max({median_from(cell), median_from(cell + margin_cells + guard_cells + 1), least_background});
    if (power < least_spike * least_spike * background) continue;
    tallest = {begin + place, background};
    tallest_power = power;
    tallest_cell = cell;
  }
  if (tallest) cell_tried_[tallest_cell] = true;
  return tallest;
}

// Each end is placed in turn, with the other held.
Extent ClickFinder::delimit(Spike spike, Extent allowed) noexcept {
  const int longest = sizes_.longest_click;
  const Extent near = Extent{spike.position, spike.position}.widened(longest);
  model_.slopes(sound_.at(near.begin), slopes_.cover(near));
  const Extent range{std::max(near.begin, allowed.begin), std::min(near.end, allowed.end)};
  if (spike.position < range.begin || spike.position >= range.end) return {};

  Extent click{std::max(range.begin, spike.position - longest / 3), 0};
  for (int pass = 0; pass < 2; ++pass) {
    const Extent ahead{click.begin, std::min(range.end, click.begin + longest)};
    click.end = click.begin + best_length(ahead, false, spike.background);
    const Extent behind{std::max(range.begin, click.end - longest), click.end};
    click.begin = click.end - best_length(behind, true, spike.background);
  }
  click.end =
      std::min({range.end, click.begin + longest, click.end + static_cast<int>(tail_share * click.size())});
  return click;
}

int ClickFinder::best_length(Extent range, bool backward, double background) noexcept {
  const auto slopes = std::span(scratch_).first(range.size());
  std::ranges::copy(slopes_[range], slopes.begin());
  if (backward) std::ranges::reverse(slopes);
  solver_.solve(model_.curvature(), slopes);
  int best = 1;
  double best_profit = -HUGE_VAL;
  double profit = 0;
  for (int i = 0; i < range.size(); ++i) {
    profit += solver_.gains()[i] - sample_price * background;
    if (profit > best_profit) best_profit = profit, best = i + 1;
  }
  return best;
}

void ClickFinder::take_out(Extent click, double background, Track draft) noexcept {
  const auto added = std::span(scratch_).first(click.size());
  model_.slopes(sound_.at(click.begin), added);
  solver_.solve(model_.curvature(), added);
  std::ranges::copy(solver_.solution(), added.begin());
  estimator_.refine(model_, background, sound_.at(click.begin), added, draft_rounds);
  precise::add_scaled(added.data(), -1, sound_.at(click.begin), click.size());
  std::ranges::transform(sound_[click], draft[click].begin(), to_sample);
}

}  // namespace tsm::declick
