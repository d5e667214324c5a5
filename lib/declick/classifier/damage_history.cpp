#include "declick/classifier/damage_history.h"

#include <algorithm>
#include <cmath>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

constexpr std::array<double, DamageHistory::memories> memory_seconds{0.15, 1.5};
constexpr double certain_log_odds = 3;
// In clicks a second. Fewer are as good as none.
constexpr double least_rate = 0.1;

double probability(double log_odds) { return 1 / (1 + std::exp(std::min(-log_odds, 100.0))); }

}  // namespace

std::array<float, DamageHistory::count> DamageHistory::add(double log_odds, double seconds) noexcept {
  const std::array<double, tallies> counts{1.0, probability(log_odds),
                                           probability(log_odds - certain_log_odds)};
  std::array<float, count> features{};
  for (int memory = 0; memory < memories; ++memory) {
    const double span = memory_seconds[memory];
    const double kept = std::exp((last_seconds_ - seconds) / span);
    for (int i = 0; i < tallies; ++i) {
      double& rate = rates_[memory][i];
      features[memory * tallies + i] = ratio_db(rate * kept + least_rate, 1);
      rate = rate * kept + counts[i] / span;
    }
  }
  last_seconds_ = seconds;
  return features;
}

}  // namespace tsm::declick
