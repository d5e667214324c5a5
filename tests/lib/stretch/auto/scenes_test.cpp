// Sounds that play together, each of which must keep what it would have alone.
#include <gtest/gtest.h>

#include <cmath>

#include "support/stretching.h"

namespace tsm::testing::automatic {
namespace {

class Scene : public ::testing::TestWithParam<double> {
 protected:
  static Signal settled(const Samples& sound, double tempo = GetParam()) {
    return between(sound, 0.8 / tempo, 2.7 / tempo, rate);
  }
};

// The first is below the voice, and the last above its formants.
const std::vector<double> held_notes{65, 196, 392, 988, 2093, 6000};

TEST_P(Scene, AChordUnderAGlidingVoiceStaysSteadyAndTheVoiceSharp) {
  for (const double pitch : {110, 230}) {
    const Samples speech = voice(pitch, 3, rate);
    const Samples input = mixed(speech, chord(held_notes, 3, rate, 0.015F));
    const Samples output = stretched(input, GetParam());
    // The voice's own harmonics cross the notes, so the input has a ripple too.
    for (const double hertz : {65, 988, 2093, 6000}) {
      EXPECT_LT(ripple_db(settled(output), hertz), ripple_db(settled(input, 1), hertz) + 1)
          << pitch << ' ' << hertz;
    }
    EXPECT_GT(crest_db(settled(output)), crest_db(settled(input, 1)) - 0.4) << pitch;
  }
}

TEST_P(Scene, AVoiceInTheCentreLeavesTheOtherChannelsAlone) {
  const Samples music = chord(held_notes, 3, rate, 0.01F);
  const Samples speech = voice(120, 3, rate);
  const Samples rumble = tone(41, 3, rate, 0.02F);
  const Samples rear = scaled(music, 0.5F);
  const Samples output =
      stretched(interleave({music, scaled(music, -1), speech, rumble, rear, rear}), GetParam(), 6);
  const Samples left = channel_of(output, 0, 6);
  EXPECT_LT(spurious_db(settled(left), held_notes, 6, rate), -45);
  EXPECT_LT(ripple_db(settled(channel_of(output, 3, 6)), 41), 0.3);
  EXPECT_GT(crest_db(settled(channel_of(output, 2, 6))), crest_db(settled(speech, 1)) - 0.3);
  EXPECT_EQ(channel_of(output, 1, 6), scaled(left, -1));
  EXPECT_EQ(channel_of(output, 4, 6), scaled(left, 0.5F));
}

TEST_P(Scene, HitsUnderAVoiceStayOnTime) {
  const std::vector<double> times{0.83, 1.17, 1.52, 1.98, 2.31, 2.66};
  const Samples effects = hits(times, 3, rate, 1);
  const Samples output =
      stretched(mixed(mixed(effects, voice(130, 3, rate)), chord(held_notes, 3, rate, 0.01F)), GetParam());
  for (const double time : times) {
    const auto from = static_cast<std::size_t>(std::lround(time * rate));
    const auto match = [&](int offset) {
      // Differences leave the voice out.
      const float* found = &output[std::lround(time / GetParam() * rate) + offset];
      double sum = 0;
      for (std::size_t i = 0; i < 200; ++i)
        sum += (effects[from + i + 1] - effects[from + i]) * (found[i + 1] - found[i]);
      return sum;
    };
    int best = 0;
    for (int offset = -400; offset <= 400; ++offset) {
      if (match(offset) > match(best)) best = offset;
    }
    EXPECT_LE(std::abs(best), rate / 2000) << time;
  }
}

TEST_P(Scene, LowNotesOverANoiseFloorStaySteady) {
  for (const bool low_latency : {false, true}) {
    for (const double hertz : {25, 31, 41, 50, 78}) {
      Stretcher stretcher({16000, 1}, at_tempo(GetParam(), low_latency));
      const Samples output =
          process(stretcher, 1, mixed(tone(hertz, 3, 16000, 0.3F), noise(3, 16000, 1, 0.001F)));
      const auto period = static_cast<std::size_t>(std::ceil(16000 / hertz));
      for (std::size_t at = 4000; at + 4000 < output.size(); at += period) {
        ASSERT_NEAR(decibels(peak(Signal(output).subspan(at, period)) / 0.3), 0, 0.6)
            << hertz << ' ' << low_latency;
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Tempos, Scene, ::testing::Values(0.96, 25.0 / 24, 1.5));

}  // namespace
}  // namespace tsm::testing::automatic
