#include "declick/clicks/click_finder.h"

#include <algorithm>
#include <cmath>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

// The first search cannot know how close the clicks lie, and keeps them short. Where it finds few, the second
// gives each all its tail. Where it finds a crowd, the second looks for fainter ones too.
constexpr ClickFinder::Thresholds first_thresholds{4.4, 4, 0.004, 0.0001, 0.25};
constexpr ClickFinder::Thresholds sparse_thresholds{5, 3, 0, 0.001, 0.6};
constexpr ClickFinder::Thresholds crowded_thresholds{3.7, 4, 0.004, 0.0001, 0.25};
// A crowd is so many spikes with at least that share of the tallest's power.
constexpr int least_crowd = 4;
constexpr double least_share_in_crowd = 0.02;

// In samples of the band that the click fills.
constexpr double least_patience = 3;

// A millisecond of click costs as much work as this many short clicks.
constexpr int work_per_millisecond = 4;
constexpr int draft_rounds = 2;

// A model of the whole band can miss a click altogether if the audio ends below this.
constexpr double hiding_hertz = 12000;

int modelled_margin(const Sizes& sizes) { return SpikeDetector::margin(sizes) + 2 * sizes.millisecond; }

}  // namespace

ClickFinder::ClickFinder(const Sizes& sizes)
    : sizes_(sizes),
      model_(sizes.highest_short_order, sizes.block + 2 * modelled_margin(sizes)),
      meter_(sizes),
      detector_(sizes),
      solver_(2 * sizes.longest_click),
      estimator_(sizes.longest_click),
      audio_(sizes.block + 2 * modelled_margin(sizes)),
      slopes_(2 * sizes.longest_click),
      added_(sizes.longest_click) {}

bool ClickFinder::search(Track input, Track draft, Extent block, Extent allowed,
                         std::vector<Candidate>& candidates) noexcept {
  audio_.load(draft, block.widened(modelled_margin(sizes_)));
  const auto is_reopened = [&](const Candidate& candidate) {
    return block.contains(candidate.peak) && allowed.contains(candidate.extent.begin);
  };
  std::optional<Spike> spike;
  if (const auto earlier = std::ranges::find_if(candidates, is_reopened); earlier == candidates.end()) {
    spike = first_spike(block);
  } else {
    begin(block, earlier->bandwidth);
    double tallest = 0;
    for (const Candidate& candidate : candidates) {
      if (!is_reopened(candidate)) continue;
      tallest = std::max(tallest, candidate.power);
      std::ranges::copy(input[candidate.extent], audio_.at(candidate.extent.begin));
      std::ranges::copy(input[candidate.extent], draft[candidate.extent].begin());
    }
    const auto crowd = std::ranges::count_if(candidates, [&](const Candidate& candidate) {
      return is_reopened(candidate) && candidate.power >= least_share_in_crowd * tallest;
    });
    thresholds_ = crowd >= least_crowd ? crowded_thresholds : sparse_thresholds;
    std::erase_if(candidates, is_reopened);
    detector_.update_spikes(block.widened(sizes_.longest_click));
    spike = detector_.next(thresholds_.least_spike);
  }

  const bool has_spike = spike.has_value();
  for (int work = 0; spike && work < most_per_search;
       spike = detector_.next(thresholds_.least_spike), ++work) {
    if (!allowed.contains(spike->position)) {
      detector_.pass_over({block.begin, allowed.begin});
      detector_.pass_over({allowed.end, block.end});
      continue;
    }
    const Extent found = delimit(*spike, allowed);
    detector_.pass_over(found);
    const auto click = enlist({found, spike->position, spike->power, bandwidth_}, allowed, candidates);
    work += work_per_millisecond * click.value_or(found).size() / sizes_.millisecond;
    if (!click) continue;
    std::ranges::copy(input[*click], audio_.at(click->begin));
    take_out(*click, spike->background);
    std::ranges::transform(audio_[*click], draft[*click].begin(), to_sample);
    detector_.update(*click);
  }
  return has_spike;
}

void ClickFinder::begin(Extent block, double bandwidth) noexcept {
  bandwidth_ = bandwidth;
  fit_within(bandwidth, audio_[audio_.extent()], short_order_within(bandwidth, sizes_), model_);
  detector_.begin(model_, bandwidth, audio_, block);
}

std::optional<Spike> ClickFinder::first_spike(Extent block) noexcept {
  thresholds_ = first_thresholds;
  begin(block, 1);
  const auto spike = detector_.next(thresholds_.least_spike);
  const double bandwidth = meter_.measure(audio_.at(spike ? spike->position : detector_.tallest_place()));
  if (bandwidth == 1 || (!spike && bandwidth * sizes_.format.sample_rate / 2 >= hiding_hertz)) return spike;
  begin(block, bandwidth);
  return detector_.next(thresholds_.least_spike);
}

// Each end is placed while the samples beyond the other count as unknown. The start is fixed before the final
// end, because a step could be smoothed from either side, and a click begins at its step.
Extent ClickFinder::delimit(const Spike& spike, Extent allowed) noexcept {
  const int ms = sizes_.millisecond;
  const int longest = sizes_.longest_click;
  const Extent range = Extent{spike.position - 2 * ms, spike.position + longest}.within(allowed);
  model_.slopes(audio_.at(range.begin), slopes_.cover(range));
  const std::int64_t early = std::max(range.begin, spike.position - ms);
  const std::int64_t late =
      std::min(range.end, early + best_length({early, range.end}, false, spike) + ms / 2);
  const std::int64_t start = late - best_length({range.begin, late}, true, spike);
  const int length = best_length({start, range.end}, false, spike);

  const bool rings = bandwidth_ < 1;
  const int ringing = rings ? static_cast<int>(1 / bandwidth_) : 0;
  const auto tail = static_cast<int>((rings ? crowded_thresholds : thresholds_).hidden_tail * length);
  const std::int64_t begin = start - ringing;
  return Extent{begin, std::min(start + length + std::max(tail, ringing), begin + longest)}.within(range);
}

int ClickFinder::best_length(Extent range, bool backward, const Spike& spike) noexcept {
  const double price =
      std::max(thresholds_.sample_price * spike.background, thresholds_.spike_share_price * spike.power);
  const int patience =
      std::max(sizes_.frames(thresholds_.patience_seconds), static_cast<int>(least_patience / bandwidth_));
  const auto least =
      static_cast<int>(backward ? range.end - spike.position : spike.position + 1 - range.begin);
  solver_.begin(model_.curvature(), range.size());
  int best = least;
  double best_profit = -HUGE_VAL;
  double profit = 0;
  for (int length = 1; length <= std::min(range.size(), best + patience + 1); ++length) {
    const auto gain =
        solver_.add_unknown(*slopes_.at(backward ? range.end - length : range.begin + length - 1));
    if (!gain) break;
    profit += *gain - price;
    if (length >= least && profit > best_profit) best_profit = profit, best = length;
  }
  return best;
}

std::optional<Extent> ClickFinder::enlist(Candidate found, Extent allowed,
                                          std::vector<Candidate>& candidates) const noexcept {
  if (candidates.size() == candidates.capacity()) return std::nullopt;
  Extent& click = found.extent;
  auto first = std::ranges::find_if(candidates,
                                    [&](const Candidate& other) { return other.extent.end >= click.begin; });
  auto last = std::find_if(first, candidates.end(),
                           [&](const Candidate& other) { return other.extent.begin > click.end; });
  if (first != last) {
    // What touches an earlier candidate is a part of it that was missed, unless that would make too long a
    // click.
    const Extent joined{std::min(click.begin, first->extent.begin),
                        std::max(click.end, (last - 1)->extent.end)};
    if (joined.size() <= sizes_.longest_click && joined.begin >= allowed.begin) {
      found = {joined, first->peak, std::max(first->power, found.power), first->bandwidth};
    } else {
      last = first =
          std::find_if(first, last, [&](const Candidate& other) { return other.extent.end > found.peak; });
      if (first != candidates.begin()) click.begin = std::max(click.begin, (first - 1)->extent.end);
      if (first != candidates.end()) click.end = std::min(click.end, first->extent.begin);
      if (!click.contains(found.peak)) return std::nullopt;
    }
  }
  candidates.insert(candidates.erase(first, last), found);
  return click;
}

void ClickFinder::take_out(Extent click, double background) noexcept {
  const auto added = std::span(added_).first(click.size());
  model_.slopes(audio_.at(click.begin), added);
  solver_.solve(model_.curvature(), added);
  std::ranges::copy(solver_.solution(), added.begin());
  estimator_.refine(model_, background / bandwidth_, audio_.at(click.begin), added, draft_rounds);
  precise::add_scaled(added.data(), -1, audio_.at(click.begin), click.size());
}

}  // namespace tsm::declick
