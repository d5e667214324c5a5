#include "declick/click_finder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

// Errors are summed in cells of a millisecond. The background is the median of this many on the louder side,
// so that neither other clicks nor the start of a note mislead it.
constexpr int background_cells = 7;
// Cells next to a spike, which it may fill itself.
constexpr int guard_cells = 1;
constexpr int margin_cells = background_cells + guard_cells;
// As a share of the model's error, for a click in digital silence.
constexpr double least_background = 1e-4;

// In standard deviations of the background.
constexpr double least_spike = 5;

// A sample joins a click if freeing it explains this many times the background's variance. Chance explains 1.
constexpr double sample_price = 3;
// A click dies away under the sound, so it is taken to be longer than it seems by this share.
constexpr double hidden_tail = 0.5;

constexpr int draft_rounds = 2;
// A click is loud if it has this share of all the error around the block.
constexpr double loud_share = 0.4;

// The equaliser of a record player rounds a click into a bump about this wide, with too little treble for the
// other tests.
constexpr double bump_seconds = 0.0003;

int modelled_margin(const Sizes& sizes) { return margin_cells * sizes.millisecond + sizes.frames(0.004) + 1; }

}  // namespace

ClickFinder::ClickFinder(const Sizes& sizes)
    : sizes_(sizes),
      model_(sizes.short_order, sizes.block + 2 * modelled_margin(sizes)),
      solver_(2 * sizes.longest_click),
      estimator_(sizes.longest_click),
      sound_(sizes.block + 2 * modelled_margin(sizes)),
      errors_(sizes.block + 2 * margin_cells * sizes.millisecond),
      slopes_(sizes.block + 2 * sizes.millisecond),
      cell_power_(sizes.block / sizes.millisecond + 2 * margin_cells),
      cell_tried_(sizes.block / sizes.millisecond),
      scratch_(2 * sizes.longest_click),
      bump_(std::max(sizes.frames(bump_seconds), 2)),
      bump_matches_(sizes.block) {
  const std::vector<double> ones(bump_.size(), 1);
  precise::taper(ones.data(), bump_.data(), static_cast<int>(bump_.size()));
}

void ClickFinder::search(Track heard, Track draft, Extent block, Extent allowed,
                         std::vector<Extent>& suspects) noexcept {
  block_ = block;
  sound_.load(draft, block.widened(modelled_margin(sizes_)));
  std::fill(cell_tried_.begin(), cell_tried_.end(), false);
  for (int tries = 0; tries < most_per_block; ++tries) {
    measure();
    const auto spike = next_spike();
    if (!spike) return;
    if (*spike < allowed.begin || *spike >= allowed.end) continue;

    const Extent range{std::max(*spike - sizes_.millisecond, allowed.begin),
                       std::min(*spike + sizes_.longest_click, allowed.end)};
    Extent click = delimit(range, background_at(*spike));
    // A loud click shapes the model, which then hides a part of it. A second look without it sees all.
    if (energy_of(errors_[click]) > loud_share * energy_of(errors_[errors_.extent()])) {
      take_out(click, background_at(*spike));
      measure();
      std::ranges::copy(draft[click], sound_.at(click.begin));
      const Extent wider = click.widened(sizes_.millisecond / 2 + click.size() / 2);
      click = delimit({std::max({wider.begin, range.begin - sizes_.millisecond, allowed.begin}),
                       std::min(wider.end, range.end)},
                      background_at(*spike));
    }

    // What touches an earlier suspect is a part of it that was missed.
    const auto first = std::ranges::find_if(suspects, [&](Extent other) { return other.end >= click.begin; });
    const auto last =
        std::find_if(first, suspects.end(), [&](Extent other) { return other.begin > click.end; });
    if (first != last) click = {std::min(click.begin, first->begin), std::max(click.end, (last - 1)->end)};
    if (click.size() > sizes_.longest_click || click.begin < allowed.begin) continue;
    suspects.insert(suspects.erase(first, last), click);
    std::ranges::copy(heard[click], sound_.at(click.begin));
    take_out(click, background_at(*spike));
    std::ranges::transform(sound_[click], draft[click].begin(), to_sample);
  }
}

void ClickFinder::measure() noexcept {
  const int cell = sizes_.millisecond;
  model_.fit(sound_[sound_.extent()], sizes_.short_order, model_floor);
  const Extent cells = block_.widened(margin_cells * cell);
  const auto errors = errors_.cover(cells);
  model_.errors(sound_.at(cells.begin), errors);
  for (int i = 0; i < std::ssize(cell_power_); ++i) cell_power_[i] = power_of(errors.subspan(i * cell, cell));
}

double ClickFinder::background_at(std::int64_t position) const noexcept {
  const auto median_from = [this](std::int64_t first) {
    std::array<double, background_cells> powers{};
    std::copy_n(&cell_power_[first], background_cells, powers.begin());
    std::ranges::nth_element(powers, powers.begin() + background_cells / 2);
    return powers[background_cells / 2];
  };
  const std::int64_t cell = (position - block_.begin) / sizes_.millisecond;
  return std::max({median_from(cell), median_from(cell + margin_cells + guard_cells + 1),
                   least_background * model_.variance()});
}

double ClickFinder::match_bump() noexcept {
  const int width = static_cast<int>(bump_.size());
  precise::correlate(bump_.data(), width, slopes_.at(block_.begin - width / 2),
                     bump_matches_.cover(block_).data(), block_.size());
  double gain = least_energy;
  for (int lag = 0; lag < width; ++lag) {
    gain +=
        (lag > 0 ? 2 : 1) * model_.curvature()[lag] * precise::dot(bump_.data(), &bump_[lag], width - lag);
  }
  return 1 / gain;
}

// The tallest that has not been tried.
std::optional<std::int64_t> ClickFinder::next_spike() noexcept {
  // The slope is the output of the filter matched to a lone wrong sample (Vaseghi and Rayner, 1990).
  const Extent sloped = block_.widened(sizes_.millisecond);
  model_.slopes(sound_.at(sloped.begin), slopes_.cover(sloped));
  const double bump_scale = match_bump();
  const double slope_scale = 1 / model_.curvature()[0];
  const auto power_at = [&](std::int64_t frame) {
    const auto square = [frame](Excerpt& values) { return *values.at(frame) * *values.at(frame); };
    return std::max({square(errors_), square(slopes_) * slope_scale, square(bump_matches_) * bump_scale});
  };
  // No background is lower, and most cells are passed over by this alone.
  double tallest_power = least_spike * least_spike * std::ranges::min(cell_power_);
  std::optional<std::int64_t> tallest;
  for (int cell = 0; cell < std::ssize(cell_tried_); ++cell) {
    if (cell_tried_[cell]) continue;
    const std::int64_t begin = block_.begin + cell * sizes_.millisecond;
    std::int64_t peak = begin;
    double power = 0;
    for (std::int64_t frame = begin; frame < begin + sizes_.millisecond; ++frame) {
      if (const double here = power_at(frame); here > power) power = here, peak = frame;
    }
    if (power <= tallest_power || power < least_spike * least_spike * background_at(peak)) continue;
    tallest = peak;
    tallest_power = power;
  }
  if (tallest) cell_tried_[(*tallest - block_.begin) / sizes_.millisecond] = true;
  return tallest;
}

// The end is placed with all before it free, and then the start with that end.
Extent ClickFinder::delimit(Extent range, double background) noexcept {
  const int longest = sizes_.longest_click;
  model_.slopes(sound_.at(range.begin), slopes_.cover(range));
  const std::int64_t end = range.begin + best_length(range, false, background);
  const int length = best_length({std::max(range.begin, end - longest), end}, true, background);
  const int tail = std::min(static_cast<int>(hidden_tail * length), longest - length);
  return {end - length, std::min(range.end, end + tail)};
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

void ClickFinder::take_out(Extent click, double background) noexcept {
  const auto added = std::span(scratch_).first(click.size());
  model_.slopes(sound_.at(click.begin), added);
  solver_.solve(model_.curvature(), added);
  std::ranges::copy(solver_.solution(), added.begin());
  estimator_.refine(model_, background, sound_.at(click.begin), added, draft_rounds);
  precise::add_scaled(added.data(), -1, sound_.at(click.begin), click.size());
}

}  // namespace tsm::declick
