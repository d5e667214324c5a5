#include "analysis/pitch/pitch_tracker.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "analysis/parabola.h"
#include "core/kernels.h"
#include "core/window.h"

namespace tsm {
namespace {

// The harmonics that carry the pitch lie below half of this.
constexpr int coarse_rate_hertz = 8000;
// Above a soprano's top note. Higher sounds are given a multiple of their period.
constexpr double highest_hertz = 1400;
// The window, in longest periods.
constexpr double window_periods = 2.2;
// Each lag is judged on at least this long, or short lags would match by chance.
constexpr double least_match_seconds = 0.02;
// Clarity needed to begin a voiced stretch, and to stay in one.
constexpr float clarity_to_begin = 0.65F;
constexpr float clarity_to_stay = 0.45F;
// The shortest lag this close to the best wins, since every multiple of the period matches too.
constexpr float near_best = 0.9F;
// A lag within this fraction of the last period gets a head start, against jumps of an octave.
constexpr double same_note = 0.15;
constexpr float same_note_bonus = 0.06F;
// Mean power of -90 dBFS.
constexpr float faintest_power = 1e-9F;

}  // namespace

PitchTracker::PitchTracker(Format format, double lowest_hertz)
    : decimation_(std::max(1, format.sample_rate / coarse_rate_hertz)),
      shortest_lag_(static_cast<int>(format.sample_rate / highest_hertz / decimation_)),
      longest_lag_(static_cast<int>(format.sample_rate / lowest_hertz / decimation_) + 1),
      low_pass_(hann_window(4 * decimation_)),
      coarse_(format.channels, 2 * static_cast<int>(window_periods * longest_lag_ / 2)),
      energy_before_(coarse_.length() + 1),
      correlation_(longest_lag_ + 2) {
  for (float& tap : low_pass_) tap /= static_cast<float>(2 * decimation_);
}

Pitch PitchTracker::at(const SampleQueue& input, std::int64_t centre) noexcept {
  decimate(input, centre);
  Pitch pitch = measure_correlation() ? pick_lag() : Pitch{};
  if (pitch.clarity < (last_.voiced() ? clarity_to_stay : clarity_to_begin)) pitch.period = 0;
  if (pitch.voiced()) pitch.period = refine(input, centre, pitch.period);
  return last_ = pitch;
}

void PitchTracker::decimate(const SampleQueue& input, std::int64_t centre) noexcept {
  const int taps = static_cast<int>(low_pass_.size());
  for (int c = 0; c < coarse_.count(); ++c) {
    const float* from = input.at(c, centre - reach());
    const std::span<float> row = coarse_[c];
    std::ranges::fill(row, 0.0F);
    for (int tap = 1; tap < taps; ++tap) {
      for (std::size_t i = 0; i < row.size(); ++i) row[i] += low_pass_[tap] * from[i * decimation_ + tap];
    }
    const float mean = std::reduce(row.begin(), row.end()) / static_cast<float>(row.size());
    for (float& sample : row) sample -= mean;
  }
}

bool PitchTracker::measure_correlation() noexcept {
  const int length = coarse_.length();
  for (int i = 0; i < length; ++i) {
    float power = 0;
    for (int c = 0; c < coarse_.count(); ++c) power += coarse_[c][i] * coarse_[c][i];
    energy_before_[i + 1] = energy_before_[i] + power;
  }
  const float faintest = faintest_power * static_cast<float>(length);
  if (energy_before_[length] < faintest) return false;
  const auto least_match = static_cast<int>(least_match_seconds * coarse_rate_hertz);
  // Rounding in the running sum must not pass for a match.
  const float floor = faintest + 1e-4F * energy_before_[length];
  for (int lag = 1; lag <= longest_lag_ + 1; ++lag) {
    const int count = std::min(length - lag, std::max(least_match, 2 * lag));
    const int first = (length - lag - count) / 2;
    float match = 0;
    for (int c = 0; c < coarse_.count(); ++c) {
      match += kernels::dot(&coarse_[c][first], &coarse_[c][first + lag], count);
    }
    const auto energy = [&](int from) { return energy_before_[from + count] - energy_before_[from]; };
    correlation_[lag] = 2 * match / (energy(first) + energy(first + lag) + floor);
  }
  return true;
}

Pitch PitchTracker::pick_lag() const noexcept {
  // Ripples on the slope down from lag 0 are no periods.
  int first = 1;
  while (first <= longest_lag_ && correlation_[first] > 0) ++first;
  first = std::max(first, shortest_lag_);

  const auto candidate = [&](int lag) -> Pitch {
    if (correlation_[lag] <= correlation_[lag - 1] || correlation_[lag] < correlation_[lag + 1]) return {};
    const Summit summit = parabola_summit(correlation_[lag - 1], correlation_[lag], correlation_[lag + 1]);
    return {(lag + static_cast<double>(summit.offset)) * decimation_, std::clamp(summit.height, 0.0F, 1.0F)};
  };
  const auto merit = [&](Pitch pitch) {
    const bool same = std::abs(pitch.period - last_.period) < same_note * last_.period;
    return pitch.clarity + (same ? same_note_bonus : 0);
  };
  float best = 0;
  for (int lag = first; lag <= longest_lag_; ++lag) best = std::max(best, merit(candidate(lag)));
  for (int lag = first; lag <= longest_lag_; ++lag) {
    if (const Pitch pitch = candidate(lag); merit(pitch) > near_best * best) return pitch;
  }
  return {};
}

double PitchTracker::refine(const SampleQueue& input, std::int64_t centre, double period) const noexcept {
  auto lag = static_cast<int>(std::lround(period));
  const int count = std::min(2 * lag, 2 * (reach() - decimation_ - 2) - lag);
  const std::int64_t first = centre - (lag + count) / 2;
  const auto correlation = [&](int shift) {
    float match = 0;
    float energy = faintest_power;
    for (int c = 0; c < input.channels(); ++c) {
      const float* later = input.at(c, first + shift);
      match += kernels::dot(input.at(c, first), later, count);
      energy += kernels::dot(later, later, count);
    }
    return match / std::sqrt(energy);
  };
  float before = correlation(lag - 1);
  float here = correlation(lag);
  float after = correlation(lag + 1);
  for (int step = 0; step < decimation_ && std::max(before, after) > here; ++step) {
    if (after > before) {
      before = std::exchange(here, std::exchange(after, correlation(++lag + 1)));
    } else {
      after = std::exchange(here, std::exchange(before, correlation(--lag - 1)));
    }
  }
  const double refined = lag + static_cast<double>(parabola_summit(before, here, after).offset);
  return std::clamp<double>(refined, 2, longest_period());
}

}  // namespace tsm
