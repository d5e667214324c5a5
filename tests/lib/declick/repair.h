#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/declicker.h"

// Sounds, faults and measures for the tests of the declicker.
namespace tsm::testing::repair {

using std::numbers::pi;

inline constexpr int rate = 44100;

struct Repaired {
  Samples samples;
  std::vector<Repair> repairs;
};

inline Repaired repair(const Samples& input, const DeclickSettings& settings = {}, Format format = {rate, 1},
                       bool declip = false) {
  Declicker declicker(format, settings);
  declicker.set_declipping(declip);
  Repaired result{Samples(input.size()), {}};
  result.repairs.reserve(input.size());
  const std::size_t allocations = allocation_count();
  for (std::size_t written = 0, read = 0; read < input.size();) {
    written += declicker.write(std::span(input).subspan(written)) * format.channels;
    if (written == input.size()) declicker.finish();
    read += declicker.read(std::span(result.samples).subspan(read)) * format.channels;
    result.repairs.insert(result.repairs.end(), declicker.repairs().begin(), declicker.repairs().end());
  }
  EXPECT_EQ(allocation_count(), allocations);
  return result;
}

inline Samples music(double seconds, int sample_rate = rate) {
  return mixed(chord({110, 220, 277.2, 329.6, 659.3, 1108.7, 1760}, seconds, sample_rate, 0.05F),
               noise(seconds, sample_rate, 1, 0.0005F));
}

// Bursts of up to a millisecond that ring and decay, with peaks from `faintest` to 0.5.
inline Samples with_clicks(Samples samples, int count, int sample_rate = rate, double faintest = 0.05) {
  std::mt19937 random(7);
  const auto uniform = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
  for (int click = 0; click < count; ++click) {
    const auto start =
        static_cast<std::size_t>((0.02 + 0.96 * (click + 0.9 * uniform()) / count) * samples.size());
    const int length = 1 + static_cast<int>(uniform() * sample_rate / 1000);
    const double hertz = 1500 + 2000 * uniform();
    const double height = (click % 2 == 0 ? 0.5 : -0.5) * std::pow(faintest / 0.5, uniform());
    for (int i = 0; i < length; ++i) {
      samples[start + i] += height * std::exp(-3.0 * i / length) * std::cos(2 * pi * hertz * i / sample_rate);
    }
  }
  return samples;
}

inline Samples with_gap(Samples samples, double start, double seconds, int sample_rate = rate) {
  std::fill_n(samples.begin() + std::lround(start * sample_rate), std::lround(seconds * sample_rate), 0.0F);
  return samples;
}

inline double gain_db(const Samples& clean, const Samples& damaged, const Samples& output) {
  return error_db(clean, damaged) - error_db(clean, output);
}

inline Samples upsampled(const Samples& samples, int factor) {
  constexpr int reach = 24;
  Samples taps(2 * reach * factor + 1, 1);
  for (int i = -reach * factor; i <= reach * factor; ++i) {
    const double place = pi * i / factor;
    if (i != 0)
      taps[i + reach * factor] = std::sin(place) / place * std::pow(std::cos(place / (2 * reach)), 4);
  }
  Samples result(samples.size() * factor + taps.size());
  for (std::size_t n = 0; n < samples.size(); ++n) {
    for (std::size_t i = 0; i < taps.size(); ++i) result[n * factor + i] += samples[n] * taps[i];
  }
  return {result.begin() + reach * factor, result.end() - reach * factor - 1};
}

}  // namespace tsm::testing::repair
