#include "denoise/noise_switch.h"

#include <algorithm>
#include <cmath>

namespace tsm::denoise {
namespace {

constexpr int most_noises = 8;

// Levels are in octaves of power. Noises whose bands differ by less than this on average, 3 dB, are one.
constexpr float least_difference = 1;
constexpr float refining_step = 0.1F;

// Audio only adds to noise, so a band above a noise's level counts little against it, and one below it much.
constexpr float greatest_excess = 2;
constexpr float shortfall_weight = 2;

constexpr double misfit_seconds = 0.08;
constexpr double use_seconds = 60;

}  // namespace

NoiseSwitch::NoiseSwitch(const Framing& framing)
    : bands_(third_octave_bands(framing.bins)),
      noises_(most_noises, framing.bins),
      levels_(most_noises, static_cast<int>(bands_.size())),
      states_(most_noises),
      heard_(bands_.size()),
      misfit_step_(framing.share_for(misfit_seconds)),
      use_step_(framing.share_for(use_seconds)) {}

void NoiseSwitch::measure(std::span<const float> power, std::span<float> levels) const noexcept {
  for (std::size_t b = 0; b < bands_.size(); ++b) levels[b] = std::log2(bands_[b].mean(power));
}

void NoiseSwitch::remember(std::span<const float> noise) noexcept {
  measure(noise, heard_);
  int nearest = -1;
  float least_distance = least_difference * heard_.size();
  for (int i = 0; i < known_; ++i) {
    float distance = 0;
    for (std::size_t b = 0; b < heard_.size(); ++b) distance += std::abs(heard_[b] - levels_[i][b]);
    if (distance < least_distance) least_distance = distance, nearest = i;
  }
  if (nearest >= 0) {
    const auto kept = noises_[nearest];
    for (std::size_t k = 0; k < kept.size(); ++k) kept[k] += refining_step * (noise[k] - kept[k]);
    measure(kept, levels_[nearest]);
    return;
  }
  const auto least_used = std::ranges::min_element(states_, {}, &State::use) - states_.begin();
  const int place = known_ < most_noises ? known_++ : static_cast<int>(least_used);
  std::ranges::copy(noise, noises_[place].begin());
  std::ranges::copy(heard_, levels_[place].begin());
  states_[place] = {};
}

void NoiseSwitch::choose(std::span<const float> power) noexcept {
  if (known_ == 0) return;
  measure(power, heard_);
  int best = 0;
  for (int i = 0; i < known_; ++i) {
    float misfit = 0;
    for (std::size_t b = 0; b < heard_.size(); ++b) {
      const float excess = heard_[b] - levels_[i][b];
      misfit += excess > 0 ? std::min(excess, greatest_excess) : -shortfall_weight * excess;
    }
    states_[i].misfit += misfit_step_ * (misfit - states_[i].misfit);
    states_[i].use *= 1 - use_step_;
    if (states_[i].misfit < states_[best].misfit) best = i;
  }
  states_[best].use += use_step_;
  chosen_ = best;
}

}  // namespace tsm::denoise
