#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/stretcher.h"

namespace tsm::testing {
namespace {

Samples resampled(const Samples& input, Ratio tempo, int channels = 1) {
  StretchSettings settings;
  settings.tempo = tempo;
  settings.method = StretchMethod::resample;
  Stretcher stretcher({44100, channels}, settings);
  return process(stretcher, channels, input);
}

TEST(Resample, GivesTheToneThatATapeWouldToWithin118Decibels) {
  // At tempo 32 the filter has 5632 weights, and Debian's 32-bit ARM sums them in one float, with no vectors.
#ifdef __arm__
  constexpr double fastest_error_db = -116;
#else
  constexpr double fastest_error_db = -118;
#endif
  for (const Ratio tempo : {Ratio(1, 20), Ratio(24, 25), Ratio(1001, 960), Ratio(2, 1), Ratio(32, 1)}) {
    for (const double share_of_band : {0.005, 0.31, 0.9}) {
      const double hertz = share_of_band * 22050 / std::max(tempo.value(), 1.0);
      const Samples output = resampled(tone(hertz, 0.2 * tempo.value(), 44100), tempo);
      const Samples expected = tone(hertz * tempo.value(), 0.2, 44100);
      EXPECT_LT(error_db(between(expected, 0.05, 0.15, 44100), between(output, 0.05, 0.15, 44100)),
                tempo == Ratio(32, 1) ? fastest_error_db : -118)
          << hertz << " Hz at " << tempo.value();
    }
  }
}

TEST(Resample, RemovesWhatWouldAlias) {
  for (const Ratio tempo : {Ratio(25, 24), Ratio(3, 2), Ratio(8, 1)}) {
    const Samples input = sweep(22060 / tempo.value(), 22040, 0.5 * tempo.value(), 44100, 1);
    EXPECT_LT(decibels(peak(between(resampled(input, tempo), 0.01, 0.49, 44100))), -118) << tempo.value();
  }
}

TEST(Resample, TreatsEachChannelAlone) {
  const std::vector<Samples> channels{noise(0.1, 44100, 1), noise(0.1, 44100, 2), noise(0.1, 44100, 3)};
  const Samples together = resampled(interleave(channels), {25, 24}, 3);
  for (int c = 0; c < 3; ++c) EXPECT_EQ(channel_of(together, c, 3), resampled(channels[c], {25, 24}));
}

}  // namespace
}  // namespace tsm::testing
