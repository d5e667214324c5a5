// Guards what the default method gains on the scorecard, with sound whose ideal result is known.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/fft.h"
#include "core/window.h"
#include "support/allocation_counter.h"
#include "support/stretching.h"

namespace tsm::testing::automatic {
namespace {

// Passes through every treatment that the engine has.
Samples medley(int at_rate) {
  const Samples notes = chord({110, 277, 330}, 0.7, at_rate, 0.03F);
  return one_after_another({voice(120, 0.7, at_rate), Samples(at_rate / 10), voice(180, 0.5, at_rate),
                            mixed(hits({0.1, 0.125, 0.4}, 0.7, at_rate, 1), notes), noise(0.8, at_rate, 2),
                            mixed(notes, voice(140, 0.7, at_rate))});
}

// The geometric over the arithmetic mean of the spectrum, in dB: -2.5 for noise, and less the more it rings.
double flatness_db(Signal samples) {
  const RealFft fft(4096);
  const AlignedVector<float> window = hann_window(4096);
  AlignedVector<float> frame(4096);
  AlignedVector<Complex> spectrum(fft.bins());
  double logs = 0;
  double powers = 0;
  double count = 0;
  for (std::size_t at = 0; at + 4096 <= samples.size(); at += 4096) {
    for (int i = 0; i < 4096; ++i) frame[i] = samples[at + i] * window[i];
    fft.forward(frame, spectrum);
    for (int k = 1; k < 2048; ++k, ++count) {
      logs += 10 * std::log10(std::norm(spectrum[k]));
      powers += std::norm(spectrum[k]);
    }
  }
  return logs / count - 10 * std::log10(powers / count);
}

class AutoAtTempo : public ::testing::TestWithParam<double> {
 protected:
  // All but the first and last 0.4 s of input.
  static Signal middle(const Samples& output) {
    const double edge = 0.4 / std::min(GetParam(), 2.0);
    return between(output, edge, static_cast<double>(output.size()) / rate - edge, rate);
  }
  static double seconds() { return 0.8 + 1.2 * GetParam(); }
};

TEST_P(AutoAtTempo, KeepsAChordClean) {
  const std::vector<double> partials{55, 110, 165, 277, 392, 523, 1318};
  const Samples output = stretched(chord(partials, seconds(), rate), GetParam());
  EXPECT_LT(spurious_db(middle(output), partials, 6, rate), -40);
  for (const double hertz : partials)
    EXPECT_NEAR(decibels(amplitude_at(middle(output), hertz, rate) / 0.1), 0, 0.3);
}

TEST_P(AutoAtTempo, PlaysEachHitOnceWholeAndOnTime) {
  const double tempo = GetParam();
  const std::vector<double> times{0.31 * tempo + 0.1, 0.62 * tempo + 0.2, 0.87 * tempo + 0.3};
  const Samples input = hits(times, tempo + 0.5, rate, 1);
  const Samples output = stretched(input, tempo);
  for (const double time : times) {
    const double due = time / tempo;
    const Signal wanted = between(input, time, time + 0.006, rate);
    double least = 0;
    for (int offset = -24; offset <= 24; ++offset) {
      least = std::min(
          least, error_db(wanted, Signal(output).subspan(std::lround(due * rate) + offset, wanted.size())));
    }
    EXPECT_LT(least, -20);
    EXPECT_LT(decibels(peak(between(output, due - 0.06, due - 0.002, rate)) / peak(wanted)), -35);
    EXPECT_LT(decibels(peak(between(output, due + 0.015, due + 0.1, rate)) / peak(wanted)), -28);
  }
}

TEST_P(AutoAtTempo, KeepsAVoicesPulsesSharp) {
  const Samples input = voice(110, seconds(), rate);
  const double edge = 0.4 * std::max(1.0, GetParam() / 2);
  const Signal same_part = between(input, edge, seconds() - edge, rate);
  EXPECT_GT(crest_db(middle(stretched(input, GetParam()))),
            crest_db(same_part) - (GetParam() < 0.5 ? 1.2 : 0.7));
}

TEST_P(AutoAtTempo, KeepsNoiseAtItsLevelAndFromRinging) {
  const Samples input = noise(seconds(), rate, 1);
  const Samples output = stretched(input, GetParam());
  EXPECT_NEAR(decibels(rms(middle(output)) / rms(input)), 0, 0.2);
  EXPECT_NEAR(flatness_db(middle(output)), -2.5, 0.3);
}

TEST_P(AutoAtTempo, KeepsTheFirstAndLastSound) {
  const Samples input = tone(440, 1.0006, rate);
  const Samples output = stretched(input, GetParam());
  // As both ends are the input's own, one track joins the next without a step.
  EXPECT_TRUE(std::ranges::equal(Signal(output).first(rate / 250), Signal(input).first(rate / 250)));
  EXPECT_TRUE(std::ranges::equal(Signal(output).last(rate / 250), Signal(input).last(rate / 250)));
  EXPECT_LT(peak(Signal(output).last(rate / 20)), 0.55);
  EXPECT_NEAR(rms(Signal(output).first(rate / 100)), 0.354, 0.03);
  if (GetParam() >= 0.5 && GetParam() <= 3) {
    EXPECT_NEAR(rms(Signal(output).last(rate / 100)), 0.354, 0.03);
  } else {
    // Here the return to the input's phase falls into the last few milliseconds.
    EXPECT_GT(rms(Signal(output).last(rate / 50)), 0.25);
  }
}

TEST_P(AutoAtTempo, ChangesTreatmentWithoutAClickOrAJumpInLevel) {
  // A bass and a high note hold on while a voice comes and goes.
  Samples speech = voice(140, 1.2, rate);
  for (int i = 0; i < 4800; ++i) {
    speech[i] *= static_cast<float>(i) / 4800;
    speech[speech.size() - 1 - i] *= static_cast<float>(i) / 4800;
  }
  const Samples input = mixed(chord({50, 6000}, 4, rate, 0.02F), one_after_another({Samples(rate), speech}));
  const Samples output = stretched(input, GetParam());
  EXPECT_LT(sharpest_bend(middle(output)), 1.3 * sharpest_bend(input));
  EXPECT_LT(ripple_db(middle(output), 6000), 1.5);
  EXPECT_LT(ripple_db(middle(output), 50), 1.5);
}

INSTANTIATE_TEST_SUITE_P(Tempos, AutoAtTempo, ::testing::Values(0.25, 0.5, 0.96, 25.0 / 24, 1.5, 3, 8));

TEST(Auto, LeavesNoRippleOnABassUnderAChordOrOnMusicUnderSpeech) {
  const Samples music = chord({50, 262, 330, 392, 5000}, 3, rate, 0.02F);
  for (const double tempo : {1.001, 25.0 / 24, 1.1}) {
    const Samples alone = stretched(music, tempo);
    const Samples under = stretched(mixed(music, voice(150, 3, rate)), tempo);
    for (const double hertz : {50, 262, 392})
      EXPECT_LT(ripple_db(between(alone, 0.3, 2.5, rate), hertz), 0.1) << tempo;
    for (const double hertz : {50, 5000})
      EXPECT_LT(ripple_db(between(under, 0.3, 2.5, rate), hertz), 0.5) << tempo;
  }
}

TEST(Auto, KeepsFivePointOneInPhaseWithItsBassAndItsSilence) {
  const Samples front = medley(rate);
  const Samples bass = tone(40, static_cast<double>(front.size()) / rate, rate, 0.2F);
  const Samples silence(front.size());
  const Samples output =
      stretched(interleave({front, scaled(front, -1), front, bass, silence, silence}), 1.013, 6);
  EXPECT_EQ(channel_of(output, 0, 6), channel_of(output, 2, 6));
  EXPECT_EQ(channel_of(output, 0, 6), scaled(channel_of(output, 1, 6), -1));
  EXPECT_EQ(peak(channel_of(output, 4, 6)), 0);
  EXPECT_LT(ripple_db(between(channel_of(output, 3, 6), 0.2, 3.2, rate), 40), 1);
}

TEST(Auto, ReturnsToTheInputItselfAtTempoOne) {
  const Samples input = chord({110, 277, 1318}, 10, 16000);
  Stretcher stretcher({16000, 1}, at_tempo(2));
  Samples output;
  feed(stretcher, 1, Signal(input).first(8000), output);
  stretcher.set_tempo(Ratio());
  feed(stretcher, 1, Signal(input).subspan(8000), output);
  EXPECT_LT(sharpest_bend(Signal(output).subspan(2000)), 1.05 * sharpest_bend(input));
  EXPECT_TRUE(std::ranges::equal(Signal(output).subspan(140000, 8000), Signal(input).subspan(144000, 8000)));
}

// The rest of 120 and 40 ms is the limiter's.
TEST(Auto, HoldsBackAtMost112OrWithLowLatency38Milliseconds) {
  for (const int at_rate : {8000, 11025, 44100, 48000, 192000}) {
    EXPECT_LE(Stretcher({at_rate, 1}, at_tempo(1.001)).latency(), 0.112 * at_rate);
    EXPECT_LE(Stretcher({at_rate, 1}, at_tempo(1.001, true)).latency(), 0.0376 * at_rate);
  }
}

TEST(Auto, DoesNotAllocateAndDoesNotDependOnBlocksInAnyTreatment) {
  for (const int at_rate : {8000, 22050, 44100}) {
    const Samples input = medley(at_rate);
    for (const bool low_latency : {false, true}) {
      for (const double tempo : {0.2, 1.04, 2.0, 32.0, 100.0}) {
        Stretcher stretcher({at_rate, 1}, at_tempo(tempo, low_latency));
        const Samples expected = process_in_random_blocks(stretcher, 1, input, 1);
        Samples output(expected.size());
        const std::size_t before = allocation_count();
        stretcher.reset();
        for (std::size_t written = 0, read = 0; read < output.size();) {
          written += stretcher.write(Signal(input).subspan(written));
          if (written == input.size()) stretcher.finish();
          read += stretcher.read(std::span(output).subspan(read));
        }
        EXPECT_EQ(allocation_count(), before);
        EXPECT_TRUE(output == expected) << at_rate << " Hz at " << tempo;
      }
    }
  }
}

}  // namespace
}  // namespace tsm::testing::automatic
