#include "declick/click_judge.h"

#include <algorithm>
#include <cmath>

#include "core/prediction/precise_kernels.h"

namespace tsm::declick {
namespace {

constexpr double least_power = 1e-24;

double power_of(std::span<const double> values) {
  const int count = static_cast<int>(values.size());
  return precise::dot(values.data(), values.data(), count) / count + least_power;
}

double peak_of(std::span<const double> values) {
  double peak = least_power;
  for (const double value : values) peak = std::max(peak, value * value);
  return peak;
}

double ratio_db(double power, double reference) { return 10 * std::log10(power / reference); }

int judged_frames(const Sizes& sizes) { return sizes.longest_click + 2 * sizes.surroundings + short_order; }

}  // namespace

ClickJudge::ClickJudge(const Sizes& sizes)
    : sizes_(sizes),
      model_(short_order, judged_frames(sizes)),
      heard_(judged_frames(sizes)),
      draft_(judged_frames(sizes)),
      heard_errors_(judged_frames(sizes)),
      draft_errors_(judged_frames(sizes)),
      matches_(judged_frames(sizes)) {}

Evidence ClickJudge::examine(Track heard, Track draft, Extent suspect) noexcept {
  const int ms = sizes_.millisecond;
  const Extent around = suspect.widened(sizes_.surroundings);
  heard_.load(heard, {around.begin - short_order, around.end});
  draft_.load(draft, heard_.extent());
  model_.fit(draft_[suspect.widened(12 * ms)], short_order, model_floor);
  model_.errors(heard_.at(around.begin), heard_errors_.cover(around));
  model_.errors(draft_.at(around.begin), draft_errors_.cover(around));
  const auto before = [&](int from, int to) {
    return Extent{suspect.begin - from * ms, suspect.begin - to * ms};
  };
  const auto after = [&](int from, int to) { return Extent{suspect.end + from * ms, suspect.end + to * ms}; };

  const Extent own{suspect.begin, suspect.end + ms / 2};
  const double peak = peak_of(heard_errors_[own]);
  const double energy = power_of(heard_errors_[own]) * own.size();
  double removed = least_power;
  for (auto i = suspect.begin; i < suspect.end; ++i) removed += std::pow(*heard_.at(i) - *draft_.at(i), 2);

  double nearest[2] = {energy, energy};
  const int lags = around.size() - own.size();
  precise::correlate(heard_errors_.at(own.begin), own.size(), heard_errors_.at(around.begin), matches_.data(),
                     lags);
  double window = power_of(heard_errors_[{around.begin, around.begin + own.size()}]) * own.size();
  double rival[2] = {least_power, least_power};
  for (int lag = 0; lag < lags; ++lag) {
    const auto at = around.begin + lag;
    if (std::abs(at - own.begin) > own.size() + ms / 2) {
      const int side = at > own.begin;
      nearest[side] = std::min(nearest[side], energy + window - 2 * std::abs(matches_[lag]));
      rival[side] = std::max(rival[side], window);
    }
    window += std::pow(*heard_errors_.at(at + own.size()), 2) - std::pow(*heard_errors_.at(at), 2);
  }
  const Extent tail{suspect.end, suspect.end + ms / 2};
  return {{
      ratio_db(peak, power_of(draft_errors_[around])),
      ratio_db(peak, power_of(draft_errors_[after(0, 3)])),
      ratio_db(power_of(draft_errors_[after(0, 3)]), power_of(draft_errors_[before(5, 0)])),
      ratio_db(power_of(draft_errors_[after(3, 12)]), power_of(draft_errors_[before(12, 1)])),
      ratio_db(power_of(draft_errors_[before(1, 0)]), power_of(draft_errors_[before(10, 1)])),
      ratio_db(power_of(draft_[after(0, 15)]), power_of(draft_[before(15, 0)])),
      ratio_db(power_of(draft_[after(0, 3)]), power_of(draft_[before(3, 0)])),
      ratio_db(energy, std::max(rival[0], rival[1])),
      ratio_db(energy, std::min(rival[0], rival[1])),
      ratio_db(std::max(std::min(nearest[0], nearest[1]), 1e-3 * energy), energy),
      ratio_db(suspect.size(), ms),
      ratio_db(removed / ms, power_of(draft_[around])),
      ratio_db(power_of(heard_errors_[tail]), power_of(draft_errors_[tail])),
      ratio_db(energy, removed),
      ratio_db(energy / ms, power_of(draft_errors_[suspect.widened(5 * ms)])),
      ratio_db(peak, peak_of(draft_errors_[around])),
  }};
}

constexpr double bar = 20;
double click_score(const Evidence& e) noexcept {
  return std::min(e.f[0], e.f[1]) - std::max(0.0, e.f[2]) + 2 * e.f[9] - bar;
}

}  // namespace tsm::declick
