#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "engine_run.h"
#include "experiments.h"
#include "support/measures.h"
#include "variants.h"

namespace tsm::testing {
namespace {

// Ferreira expands frames of 1024 samples at 48 kHz that have been interpolated by 2: 512 samples at 24 kHz.
constexpr int expansion_rate = 24000;
constexpr double fundamental_hertz = 12.3 * 48000 / 1024;
constexpr double frame_hop_seconds = 256.0 / expansion_rate;
// The paper does not say where its signals lie in the frames, so several places are averaged.
constexpr int placements = 8;

double sine_at(double cycles) { return std::sin(2 * std::numbers::pi * cycles); }
double triangle(double time, double length) { return std::max(0.0, 1 - std::abs(2 * time / length - 1)); }

struct TestSignal {
  const char* name;
  double published_db;
  /// The signal at a time, with its phases multiplied by `factor`.
  double (*wave)(double time, int factor);
};

constexpr std::array test_signals{
    TestSignal{"Four steady harmonics", 28.4,
               [](double time, int factor) {
                 double sum = 0;
                 for (const int harmonic : {1, 2, 3, 4})
                   sum += sine_at(factor * harmonic * fundamental_hertz * time) / 4;
                 return sum;
               }},
    TestSignal{"A tone that rises and falls in 50 ms", 15.4,
               [](double time, int factor) {
                 return triangle(time, 0.05) * sine_at(factor * fundamental_hertz * time);
               }},
    TestSignal{"The same in 5 ms", 14.6,
               [](double time, int factor) {
                 return triangle(time, 0.005) * sine_at(factor * fundamental_hertz * time);
               }},
    TestSignal{"A sweep from 100 to 1000 Hz in 40 ms", 1.6,
               [](double time, int factor) {
                 return time < 0 || time > 0.04 ? 0
                                                : sine_at(factor * time * (100 + 900 * time / (2 * 0.04)));
               }},
};

double signal_to_noise_db(const TestSignal& signal, double start) {
  const auto sampled = [&](int factor) {
    Samples samples(factor * expansion_rate / 4);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      samples[i] =
          static_cast<float>(signal.wave(static_cast<double>(i) / (factor * expansion_rate) - start, factor));
    }
    return samples;
  };
  StretchSettings settings = variant_settings("expansion", 0.5);
  settings.low_latency = true;
  const Samples output = stretched(sampled(1), expansion_rate, settings);
  return -error_db(between(sampled(2), 0.1, 0.4, expansion_rate), between(output, 0.1, 0.4, expansion_rate));
}

}  // namespace

bool compare_expansions(const Recordings& /*recordings*/) {
  std::puts("## Spectral expansion by 2, signal to noise in dB (Ferreira 1998, table 1)\n");
  std::puts("| Signal | Published | Ours | Worst place | Best place |\n|---|--:|--:|--:|--:|");
  std::vector<double> means;
  for (const TestSignal& signal : test_signals) {
    std::array<double, placements> ratios{};
    double mean = 0;
    for (int place = 0; place < placements; ++place) {
      ratios[place] =
          signal_to_noise_db(signal, (8 + static_cast<double>(place) / placements) * frame_hop_seconds);
      mean += ratios[place] / placements;
    }
    std::printf("| %s | %.1f | %.1f | %.1f | %.1f |\n", signal.name, signal.published_db, mean,
                std::ranges::min(ratios), std::ranges::max(ratios));
    means.push_back(mean);
  }
  return report_finding("The steady signal fares best and the sweep worst",
                        means.front() == std::ranges::max(means) && means.back() == std::ranges::min(means));
}

}  // namespace tsm::testing
