#include "declick/classifier/twin_finder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/kernels.h"
#include "declick/levels.h"

namespace tsm::declick {
namespace {

// On either side of two places, the audio that is compared, in milliseconds.
constexpr int compared_reach = 3;
// The share by which one period may differ from the next.
constexpr double period_jitter = 0.04;
// Added to distances, since a match closer than -30 dB tells nothing more.
constexpr double least_distance = 1e-3;

// The first of `values` that no other is better than. Several run side by side, so that this vectorises.
template <typename Better>
int best_of(std::span<const float> values, Better better) {
  constexpr std::size_t lanes = 16;
  std::array<float, lanes> bests{};
  bests.fill(values[0]);
  std::size_t i = 0;
  for (; i + lanes <= values.size(); i += lanes) {
#pragma GCC unroll 1
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      bests[lane] = better(values[i + lane], bests[lane]) ? values[i + lane] : bests[lane];
    }
  }
  float best = std::ranges::min(bests, better);
  for (; i < values.size(); ++i) best = std::min(best, values[i], better);
  return static_cast<int>(std::ranges::find(values, best) - values.begin());
}

}  // namespace

TwinFinder::TwinFinder(const Sizes& sizes, int max_frames)
    : millisecond_(sizes.millisecond), errors_(max_frames), energies_(max_frames), distances_(max_frames) {}

void TwinFinder::load(Excerpt& errors) noexcept {
  const auto values = errors[errors.extent()];
  const double gain = 1 / std::sqrt(energy_of(values));
  std::ranges::transform(values, errors_.begin(),
                         [=](double error) { return static_cast<float>(error * gain); });
  first_ = errors.extent().begin;
  places_ = errors.extent().size() - millisecond_;
  double energy = energy_of(values.first(millisecond_));
  for (int place = 0; place < places_; ++place) {
    energies_[place] = static_cast<float>(energy * gain * gain);
    energy += values[place + millisecond_] * values[place + millisecond_] - values[place] * values[place];
  }
}

void TwinFinder::measure(std::int64_t top, Excerpt& audio, Features& features) noexcept {
  const int own = static_cast<int>(top - first_) - millisecond_ / 3;
  const float own_energy = energies_[own];
  const auto distances = std::span(distances_).first(places_);
  kernels::correlate(&errors_[own], millisecond_, errors_.data(), distances.data(), places_);
  for (int place = 0; place < places_; ++place) {
    distances[place] = own_energy + energies_[place] - 2 * std::abs(distances[place]);
  }
  const int apart = 3 * millisecond_ / 2;
  std::fill_n(&distances[own - apart], 2 * apart, HUGE_VALF);
  const auto distance_db = [&](int place) {
    return ratio_db(std::min(distances[place], 4 * own_energy) + least_distance * own_energy, own_energy);
  };

  const auto earlier = std::span(energies_).first(own - apart);
  const auto later = std::span(energies_).first(places_).subspan(own + apart);
  features[Feature::dominance] = ratio_db(own_energy, std::max(earlier[best_of(earlier, std::greater<>())],
                                                               later[best_of(later, std::greater<>())]));

  const int twin = best_of(distances, std::less<>());
  features[Feature::novelty] = distance_db(twin);
  features[Feature::twin_lag] = ratio_db(std::abs(twin - own), millisecond_);
  features[Feature::twin_audio] = audio_distance(audio, own, twin);

  const int slack = 1 + static_cast<int>(period_jitter * std::abs(twin - own));
  int third = -1;
  for (const int expected : {2 * own - twin, 2 * twin - own, (own + twin) / 2}) {
    if (expected < slack || expected + slack >= places_) continue;
    const int place =
        expected - slack + best_of(distances.subspan(expected - slack, 2 * slack + 1), std::less<>());
    if (third < 0 || distances[place] < distances[third]) third = place;
  }
  features[Feature::triplet] = third < 0 ? 0 : distance_db(third);
  features[Feature::triplet_audio] = third < 0 ? 0 : audio_distance(audio, own, third);
}

float TwinFinder::audio_distance(Excerpt& audio, int place, int other) const noexcept {
  const int before = std::min({compared_reach * millisecond_, place, other});
  const int count = before + std::min({compared_reach * millisecond_, places_ - place, places_ - other});
  const double* one = audio.at(first_ + place - before);
  const double* two = audio.at(first_ + other - before);
  const double energy = precise::dot(one, one, count) + precise::dot(two, two, count) + least_energy;
  return ratio_db(1 - 2 * std::abs(precise::dot(one, two, count)) / energy + least_distance, 1);
}

}  // namespace tsm::declick
