// Guards the fine structure in time that the scorecard's `details` suite measures.
#include <gtest/gtest.h>

#include <numeric>

#include "core/kernels.h"
#include "detail_signals.h"

namespace tsm::testing::automatic {
namespace {

double dot_of(Signal a, const float* b) { return kernels::dot(a.data(), b, static_cast<int>(a.size())); }

class Detail : public ::testing::TestWithParam<double> {
 protected:
  static Signal around(const Samples& output, double time, double before, double after) {
    return between(output, time / GetParam() - before, time / GetParam() + after, rate);
  }
};

TEST_P(Detail, ADullHitUnderACymbalHasNoPreEcho) {
  const std::vector<double> times{0.4, 0.87, 1.33};
  for (const Samples& hits : {dull_hits(times, 55, 90, 0.06, 1.6), dull_hits(times, 620, 0, 0.025, 1.6)}) {
    Samples output = stretched(mixed(hits, treble_noise(1.6, 0.005F)), GetParam());
    // Running means take the cymbal out.
    for (int pass = 0; pass < 3; ++pass) {
      for (auto at = output.begin(); at + 8 < output.end(); ++at) *at = std::accumulate(at, at + 8, 0.0F) / 8;
    }
    for (const double time : times) {
      EXPECT_LT(decibels(rms(around(output, time, 0.04, -0.005)) / rms(around(output, time, 0, 0.035))), -20)
          << time;
    }
  }
}

TEST_P(Detail, FaintTicksInNoiseStayInTheirPlaces) {
  const std::vector<double> times{0.9, 1.21, 1.5};
  const Samples output = stretched(with_ticks(noise(1.8, rate, 1, 0.03F), times), GetParam());
  const Samples tick = faint_tick();
  for (const double time : times) {
    const Signal near = around(output, time + 0.006, 0.106, 0.106);
    std::size_t best = 0;
    for (std::size_t at = 0; at + tick.size() <= near.size(); ++at) {
      if (dot_of(tick, &near[at]) > dot_of(tick, &near[best])) best = at;
    }
    EXPECT_NEAR(static_cast<double>(best) / rate, 0.1, 0.004) << time;
  }
}

// A long window breaks such a harmonic into sidebands, which then beat.
TEST_P(Detail, AHighHarmonicOfAVibratoKeepsItsLevel) {
  const Samples input = vibrato(440, 8, 8, 1.5);
  const Samples output = stretched(input, GetParam());
  for (int step = 0; step < 160; ++step) {
    const double time = 0.5 + 0.005 * step;
    EXPECT_NEAR(decibels(rms(around(output, time, 0.002, 0.002)) / rms(input)), 0, 1.5) << time;
  }
}

// Like rain and fire: many faint events, too close together for a grain each.
TEST_P(Detail, CracklesKeepTheirRhythm) {
  std::vector<double> times(30);
  for (int i = 0; i < std::ssize(times); ++i) times[i] = 0.3 + 0.03 * i + 0.007 * std::sin(i * i);
  const Samples output =
      stretched(mixed(dull_hits(times, 900, 0, 0.002, 1.4), treble_noise(1.4, 0.002F)), GetParam());
  double on_time = 0;
  for (const double time : times) {
    const Signal crackle = around(output, time, 0.004, 0.008);
    on_time += dot_of(crackle, crackle.data());
  }
  const Signal whole = between(output, 0.28 / GetParam(), 1.2 / GetParam(), rate);
  EXPECT_GT(on_time / dot_of(whole, whole.data()), 0.85);
}

INSTANTIATE_TEST_SUITE_P(Tempos, Detail, ::testing::Values(0.5, 25.0 / 24));

TEST(Details, ASlowedConsonantDoesNotBuzz) {
  const Samples input = one_after_another({voice(120, 0.5, rate), Samples(rate / 5), voice(130, 0.4, rate),
                                           treble_noise(0.2, 0.01F), voice(120, 0.2, rate)});
  const Samples output = stretched(input, 0.5);
  const Signal hiss = between(output, 2.3, 2.45, rate);
  double most = 0;
  for (int lag = rate / 500; lag < rate / 50; ++lag) most = std::max(most, dot_of(hiss, hiss.data() + lag));
  EXPECT_LT(most / dot_of(hiss, hiss.data()), 0.25);
}

TEST(Details, AHitJustBeforeTheEndIsPlayedOnce) {
  for (const double tempo : {0.25, 0.5, 0.8}) {
    for (const double lead : {0.02, 0.03, 0.045, 0.06}) {
      const Samples input = hits({0.3 - lead}, 0.3, rate, 1);
      const Samples output = stretched(input, tempo);
      EXPECT_NEAR(dot_of(output, output.data()) / dot_of(input, input.data()), 1, 0.15)
          << tempo << ' ' << lead;
    }
  }
}

}  // namespace
}  // namespace tsm::testing::automatic
