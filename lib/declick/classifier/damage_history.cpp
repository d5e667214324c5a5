#include "declick/classifier/damage_history.h"

#include <algorithm>
#include <cmath>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

// The weights were fitted with these values, so changing one means fitting again.
constexpr std::array<double, DamageHistory::memories> memory_seconds{0.15, 0.8, 4};
// In log odds: all candidates, possible clicks, likely ones and certain ones.
constexpr std::array<double, DamageHistory::tallies> tally_bars{-100, -2, 0.5, 3};
// In clicks a second. Fewer are as good as none.
constexpr double least_rate = 0.2;
// Rates are taken as if so much clean audio came before the stream, so that its first click is not a flood.
constexpr double clean_lead_seconds = 0.1;
// Past these, more time tells no more.
constexpr double oldest_seconds = 3;
constexpr double longest_pause_seconds = 1;

double probability(double log_odds) { return 1 / (1 + std::exp(std::min(-log_odds, 100.0))); }

}  // namespace

std::array<float, DamageHistory::count> DamageHistory::add(double log_odds, double seconds) noexcept {
  std::array<double, tallies> counts{};
  for (int i = 0; i < tallies; ++i) counts[i] = probability(log_odds - tally_bars[i]);
  const double age = seconds + clean_lead_seconds;
  const double pause = seconds - last_seconds_;
  last_seconds_ = seconds;

  std::array<float, count> features{};
  auto feature = features.begin();
  for (int memory = 0; memory < memories; ++memory) {
    const double span = memory_seconds[memory];
    const double kept = std::exp(-pause / span);
    const double seconds_remembered = span * -std::expm1(-age / span);
    for (int i = 0; i < tallies; ++i) {
      double& sum = sums_[memory][i];
      *feature++ = ratio_db(sum * kept / seconds_remembered + least_rate, 1);
      sum = sum * kept + counts[i];
    }
  }
  *feature++ = ratio_db(std::min(age, oldest_seconds), 1);
  *feature = ratio_db(std::min(pause, longest_pause_seconds), 1);
  return features;
}

}  // namespace tsm::declick
