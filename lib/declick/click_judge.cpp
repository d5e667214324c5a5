#include "declick/click_judge.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

// Spans in milliseconds.
constexpr int model_reach = 12;
constexpr int before_span = 7;
constexpr int aftermath_span = 3;
constexpr int near_span = 5;
constexpr int far_span = 11;

// Past these, more of a thing says no more. In dB.
constexpr double strongest_evidence = 45;
constexpr double clear_dominance = 6;
constexpr double clear_likeness = -30;

// The rate of clicks, per second, that is expected of a recording that has shown none.
constexpr double least_rate = 0.5;

double ratio_db(double power, double reference) {
  return std::clamp(10 * std::log10(std::max(power, least_energy) / reference), -strongest_evidence,
                    strongest_evidence);
}

int judged_frames(const Sizes& sizes) {
  return sizes.longest_click + 2 * sizes.surroundings + sizes.short_order;
}

}  // namespace

// A logistic model. The weights are fitted to speech, music and drums, both clean and with clicks of several
// shapes and rates, so as to leave the least error.
double click_log_odds(const Evidence& evidence, double recent_rate) noexcept {
  if (evidence.is_rounding) return -HUGE_VAL;
  const std::pair<double, double> weighted_terms[] = {
      {0.28, evidence.isolation},
      {0.55, evidence.prominence},
      {0.20, evidence.dominance},
      {0.99, evidence.novelty},
      {-0.77, evidence.error_rise},
      {-0.61, evidence.error_decay},
      {-0.43, evidence.sound_rise},
      {-0.92, evidence.length},
      {-1.48, std::max(evidence.length, 0.0)},
      {0.50, ratio_db(recent_rate + least_rate, 1)},
  };
  double log_odds = -13.8;
  for (const auto& [weight, term] : weighted_terms) log_odds += weight * term;
  return log_odds;
}

ClickJudge::ClickJudge(const Sizes& sizes)
    : sizes_(sizes),
      model_(sizes.short_order, judged_frames(sizes)),
      heard_(judged_frames(sizes)),
      draft_(judged_frames(sizes)),
      heard_errors_(judged_frames(sizes)),
      draft_errors_(judged_frames(sizes)),
      scratch_(judged_frames(sizes)) {}

Evidence ClickJudge::examine(Track heard, Track draft, Extent suspect) noexcept {
  prepare(heard, draft, suspect);
  // A click spoils the prediction of the samples after it too.
  const Extent spike{suspect.begin, suspect.end + sizes_.millisecond / 2};
  Evidence evidence{};
  compare_with_background(suspect, spike, evidence);
  compare_with_rivals(spike, evidence);
  evidence.length = ratio_db(suspect.size(), sizes_.millisecond);
  evidence.is_rounding = is_rounding(suspect);
  return evidence;
}

bool ClickJudge::is_rounding(Extent suspect) noexcept {
  const auto step_at = [this](std::int64_t frame) {
    return std::abs(*heard_.at(frame) - *heard_.at(frame - 1));
  };
  double largest_own = 0;
  for (std::int64_t frame = suspect.begin; frame <= suspect.end; ++frame)
    largest_own = std::max(largest_own, step_at(frame));
  const Extent around = suspect.widened(sizes_.surroundings);
  bool has_other_steps = false;
  for (std::int64_t frame = around.begin; frame < around.end; ++frame) {
    if (step_at(frame) == 0 || (frame >= suspect.begin && frame <= suspect.end)) continue;
    if (step_at(frame) < largest_own) return false;
    has_other_steps = true;
  }
  return has_other_steps;
}

void ClickJudge::prepare(Track heard, Track draft, Extent suspect) noexcept {
  const Extent around = suspect.widened(sizes_.surroundings);
  heard_.load(heard, {around.begin - sizes_.short_order, around.end});
  draft_.load(draft, heard_.extent());
  model_.fit(draft_[suspect.widened(model_reach * sizes_.millisecond)], sizes_.short_order, model_floor);
  model_.errors(heard_.at(around.begin), heard_errors_.cover(around));
  const Extent near = suspect.widened(near_span * sizes_.millisecond);
  model_.errors(draft_.at(near.begin), draft_errors_.cover(near));
}

void ClickJudge::compare_with_background(Extent suspect, Extent spike, Evidence& evidence) noexcept {
  const int ms = sizes_.millisecond;
  const auto errors = heard_errors_[spike];
  const auto tallest = std::ranges::max_element(errors, {}, [](double error) { return std::abs(error); });
  const double peak = *tallest * *tallest;
  const std::int64_t top = spike.begin + (tallest - errors.begin());

  const Extent before{suspect.begin - before_span * ms, suspect.begin};
  const Extent near{top + ms, top + (1 + near_span) * ms};
  const double error_before = typical_power<before_span>(heard_errors_[before]);
  const double error_near = typical_power<near_span>(heard_errors_[near]);
  const double error_far = typical_power<far_span>(heard_errors_[{near.end, near.end + far_span * ms}]);
  const double sound_after = typical_power<before_span>(heard_[{top + 2 * ms, top + (2 + before_span) * ms}]);

  evidence.isolation =
      ratio_db(peak, power_of(draft_errors_[{suspect.end, suspect.end + aftermath_span * ms}]));
  evidence.prominence = ratio_db(energy_of(errors) / ms, power_of(draft_errors_[draft_errors_.extent()]));
  // Measured from the peak, so that a background far below it counts as silence.
  evidence.error_rise = std::max(ratio_db(peak, error_before) - ratio_db(peak, error_far), 0.0);
  evidence.error_decay = ratio_db(peak, error_far) - ratio_db(peak, error_near);
  evidence.sound_rise = std::max(ratio_db(sound_after, typical_power<before_span>(heard_[before])), 0.0);
}

void ClickJudge::compare_with_rivals(Extent spike, Evidence& evidence) noexcept {
  const Extent around = heard_errors_.extent();
  const double* errors = heard_errors_.at(around.begin);
  const int length = spike.size();
  const int places = around.size() - length;
  auto& matches = scratch_;
  precise::correlate(heard_errors_.at(spike.begin), length, errors, matches.data(), places);

  const double own_energy = energy_of(heard_errors_[spike]);
  const int own_place = static_cast<int>(spike.begin - around.begin);
  double energy = energy_of({errors, errors + length});
  double strongest = least_energy;
  double least_distance = own_energy;
  for (int place = 0; place < places; ++place) {
    if (std::abs(place - own_place) > length + sizes_.millisecond / 2) {
      strongest = std::max(strongest, energy);
      least_distance = std::min(least_distance, own_energy + energy - 2 * std::abs(matches[place]));
    }
    energy += errors[place + length] * errors[place + length] - errors[place] * errors[place];
  }
  evidence.dominance = std::min(ratio_db(own_energy, strongest), clear_dominance);
  evidence.novelty = std::max(ratio_db(least_distance, own_energy), clear_likeness);
}

}  // namespace tsm::declick
