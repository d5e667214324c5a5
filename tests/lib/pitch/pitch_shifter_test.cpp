#include "tsm/pitch_shifter.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstring>
#include <limits>
#include <numbers>
#include <numeric>
#include <random>

#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/streaming.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

double ratio_of(double semitones) { return std::exp2(semitones / 12); }
double cents_between(double a, double b) { return 1200 * std::log2(a / b); }

Samples shifted(const Samples& input, Format format, PitchShift shift,
                PitchMethod method = PitchMethod::automatic) {
  PitchShifter shifter(format, {.shift = shift, .method = method});
  return process(shifter, format.channels, input);
}

// A steady voice with one formant.
Samples vowel(double pitch, double formant, double seconds, int rate) {
  Samples samples(std::llround(seconds * rate));
  for (double hertz = pitch; hertz < 3500; hertz += pitch) {
    const std::complex<double> response =
        0.02 / std::complex(1 - std::pow(hertz / formant, 2), 200 * hertz / (formant * formant));
    const std::complex<double> step = std::polar(1.0, 2 * std::numbers::pi * hertz / rate);
    std::complex<double> wave = response;
    for (float& sample : samples) sample += static_cast<float>((wave *= step).real());
  }
  return samples;
}

// The centre of the strongest harmonics.
double formant_of(Signal samples, double pitch, int rate) {
  double moment = 0;
  double total = 0;
  for (double hertz = pitch; hertz < 3000; hertz += pitch) {
    const double weight = std::pow(amplitude_at(samples, hertz, rate), 4);
    moment += weight * hertz;
    total += weight;
  }
  return moment / total;
}

TEST(PitchShifter, PutsAToneWithinACentOverTheWholeRange) {
  for (const double hertz : {55.0, 110.0, 1000.0}) {
    const Samples input = tone(hertz, 1.2, 16000);
    for (const double semitones : {-36.0, -24.0, -12.0, -5.0, -0.71, 0.01, 4.0, 11.5, 24.0}) {
      const Samples output = shifted(input, {16000, 1}, {.pitch = ratio_of(semitones)});
      ASSERT_EQ(output.size(), input.size());
      const Signal middle = between(output, 0.1, 1.1, 16000);
      EXPECT_NEAR(cents_between(dominant_hertz(middle, 16000), hertz), 100 * semitones, 1) << hertz;
      EXPECT_NEAR(decibels(rms(middle) / rms(input)), 0, 0.5) << hertz << " Hz by " << semitones;
    }
  }
}

TEST(PitchShifter, LetsNoSweepAlias) {
  // All that is in this sweep belongs above the Nyquist frequency.
  for (const double semitones : {3.0, 12.0, 24.0}) {
    const double pitch = ratio_of(semitones);
    const Samples input = sweep(24000 / pitch + 500, 23000, 2, 48000, 1);
    const Samples output = shifted(input, {48000, 1}, {.pitch = pitch});
    EXPECT_LT(decibels(rms(between(output, 0.2, 1.8, 48000)) / rms(input)), -110) << semitones;
  }
}

TEST(PitchShifter, LeavesNoImagesAboveALoweredBand) {
  const Samples output = shifted(tone(21000, 0.6, 48000), {48000, 1}, {.pitch = 0.5});
  EXPECT_LT(decibels(amplitude_at(between(output, 0.1, 0.5, 48000), 13500, 48000) / 0.5), -100);
}

TEST(PitchShifter, MovesTheFormantsWithThePitchUnlessTheyAreKept) {
  const Samples input = vowel(100, 1000, 0.6, 16000);
  const auto formant = [&](PitchShift shift) {
    return formant_of(between(shifted(input, {16000, 1}, shift), 0.1, 0.5, 16000), 100 * shift.pitch, 16000);
  };
  EXPECT_NEAR(formant({.pitch = 1.25}), 1250, 40);
  EXPECT_NEAR(formant({.pitch = 1.25, .preserve_formants = true}), 1000, 40);
  EXPECT_NEAR(formant({.pitch = 1.25, .formants = 1.2}), 1500, 60);
}

TEST(PitchShifter, KeepsTheLengthAndPowerOfAnAttackUnlessTheTempoFollowsAsOnATape) {
  const Samples input = hits({0.3}, 0.6, 48000, 1);
  const auto tail_db = [](const Samples& sound, double start) {
    return decibels(rms(between(sound, start + 0.005, start + 0.01, 48000)) /
                    rms(between(sound, start, start + 0.005, 48000)));
  };
  for (const double pitch : {0.7, 1.4}) {
    const Samples output = shifted(input, {48000, 1}, {.pitch = pitch});
    EXPECT_NEAR(tail_db(output, 0.3), tail_db(input, 0.3), 1.5) << pitch;
    EXPECT_NEAR(decibels(rms(output) / rms(input)), 0, 0.7) << pitch;
    const Samples tape = shifted(input, {48000, 1}, {.pitch = pitch, .tempo = Ratio(pitch)});
    EXPECT_NEAR(tail_db(tape, 0.3 / pitch), pitch * tail_db(input, 0.3), 1.5) << pitch;
  }
}

TEST(PitchShifter, FollowsATimeMapWhileItShifts) {
  PitchShifter shifter({16000, 1},
                       {.shift = {.pitch = 1.5, .tempo = {2, 1}}, .time_map = TimeMap({{500ms, 1s}})});
  const Samples output = process(shifter, 1, mixed(tone(400, 1.5, 16000, 0.02F), hits({1}, 1.5, 16000, 1)));
  EXPECT_EQ(output.size(), 24000);
  EXPECT_NEAR(cents_between(dominant_hertz(between(output, 0.1, 0.9, 16000), 16000), 600), 0, 1);
  EXPECT_EQ(peak(between(output, 1.24, 1.265, 16000)), peak(output));
  EXPECT_DOUBLE_EQ(shifter.input_position(24000), 24000);
}

TEST(PitchShifter, RefusesWhatIsOutOfRangeAndCarriesOn) {
  for (const PitchShift shift :
       {PitchShift{.pitch = 0}, PitchShift{.pitch = std::nan("")}, PitchShift{.pitch = 129},
        PitchShift{.formants = -1}, PitchShift{.pitch = 0.05, .tempo = {32, 1}}}) {
    EXPECT_THROW(PitchShifter({8000, 1}, {.shift = shift}), std::invalid_argument);
    PitchShifter shifter({8000, 1});
    EXPECT_FALSE(shifter.set_shift(shift));
    EXPECT_EQ(process(shifter, 1, Samples(100, 0.5F)), Samples(100, 0.5F));
  }
}

TEST(PsolaShift, LeavesUnvoicedSoundAsItIs) {
  const Samples input = noise(0.5, 16000, 1);
  EXPECT_LT(error_db(input, shifted(input, {16000, 1}, {.pitch = 1.5}, PitchMethod::psola)), -120);
}

TEST(PsolaShift, RaisesAPlainWaveAtItsLevelAndWithoutABias) {
  const Samples input = tone(150, 0.6, 16000);
  const Samples output = shifted(input, {16000, 1}, {.pitch = 2}, PitchMethod::psola);
  const Signal middle = between(output, 0.1, 0.5, 16000);
  EXPECT_NEAR(decibels(amplitude_at(middle, 300, 16000) / 0.5), 0, 0.5);
  EXPECT_NEAR(std::reduce(middle.begin(), middle.end()) / middle.size(), 0, 0.01);
}

TEST(SpectralShift, MovesEveryNoteOfAChord) {
  const Samples output =
      shifted(chord({440, 555, 700}, 1, 16000), {16000, 1}, {.pitch = 1.1}, PitchMethod::spectral);
  EXPECT_LT(spurious_db(between(output, 0.2, 0.8, 16000), {484, 610.5, 770}, 8, 16000), -25);
}

class EachPitchMethod : public ::testing::TestWithParam<PitchMethod> {
 protected:
  static PitchSettings keeping_formants(double pitch) {
    return {.shift = {.pitch = pitch, .preserve_formants = true}, .method = GetParam()};
  }
};

std::string name_of(const ::testing::TestParamInfo<PitchMethod>& method) {
  return std::array{"auto", "psola", "spectral"}[static_cast<int>(method.param)];
}

INSTANTIATE_TEST_SUITE_P(, EachPitchMethod,
                         ::testing::Values(PitchMethod::automatic, PitchMethod::psola, PitchMethod::spectral),
                         name_of);

TEST_P(EachPitchMethod, MovesPitchAndFormantsEachOnItsOwn) {
  const Samples input = vowel(125, 1000, 0.8, 16000);
  for (const auto& [pitch, formants] : {std::pair{0.5, 1.0}, {0.8, 1.2}, {1.0, 0.75}, {1.6, 1.0}}) {
    const Samples output = shifted(
        input, {16000, 1}, {.pitch = pitch, .preserve_formants = true, .formants = formants}, GetParam());
    const Signal middle = between(output, 0.15, 0.65, 16000);
    const double strongest = dominant_hertz(middle, 16000);
    const double harmonic = std::round(strongest / (125 * pitch)) * 125 * pitch;
    EXPECT_NEAR(cents_between(strongest, harmonic), 0, 1) << pitch << " " << formants;
    EXPECT_NEAR(formant_of(middle, 125 * pitch, 16000), 1000 * formants, 40) << pitch << " " << formants;
    EXPECT_NEAR(decibels(rms(middle) / rms(input)), 0, 1) << pitch << " " << formants;
  }
}

TEST_P(EachPitchMethod, PassesAnUnshiftedStreamBitExact) {
  Samples input = noise(0.5, 48000, 1);
  input[5] = std::numeric_limits<float>::max();
  input[6] = std::numeric_limits<float>::denorm_min();
  PitchShifter shifter({48000, 2}, keeping_formants(2));
  process(shifter, 2, input);
  shifter.set_shift({.preserve_formants = true});
  shifter.reset();
  const Samples output = process_in_random_blocks(shifter, 2, input, 1);
  ASSERT_EQ(output.size(), input.size());
  EXPECT_EQ(std::memcmp(output.data(), input.data(), input.size() * sizeof(float)), 0);
}

TEST_P(EachPitchMethod, GivesTheExactLength) {
  for (const Ratio tempo : {Ratio(), Ratio(2, 1), Ratio(960, 1001)}) {
    for (const double pitch : {0.1, 0.96, 10.0}) {
      PitchSettings settings = keeping_formants(pitch);
      settings.shift.tempo = tempo;
      PitchShifter shifter({8000, 1}, settings);
      for (const int frames : {0, 1, 3, 100, 1025}) {
        shifter.reset();
        EXPECT_EQ(process(shifter, 1, Samples(frames, 0.1F)).size(), tempo.inverse().times(frames));
      }
    }
  }
}

TEST_P(EachPitchMethod, KeepsLengthAndLatencyUnderChangesWhateverTheBlocks) {
  const Samples input = voice(130, 1.5, 16000);
  const auto run = [&](std::size_t block) {
    PitchShifter shifter({16000, 1}, keeping_formants(1));
    std::mt19937 random(1);
    const auto some_ratio = [&] { return ratio_of(static_cast<double>(random() % 2400) / 100 - 12); };
    Samples output;
    for (std::size_t at = 0; at < input.size(); at += block) {
      if (at > 0 && at % 1200 == 0) shifter.set_shift({some_ratio(), random() % 2 == 0, some_ratio()});
      feed(shifter, 1, Signal(input).subspan(at, block), output);
      EXPECT_LE(at + block, output.size() + shifter.latency());
    }
    drain(shifter, 1, output);
    return output;
  };
  const Samples expected = run(1200);
  EXPECT_EQ(expected.size(), input.size());
  EXPECT_TRUE(run(1) == expected);
  EXPECT_TRUE(run(150) == expected);
}

TEST_P(EachPitchMethod, ChangesPitchWithoutAClick) {
  const Samples input = tone(200, 1.5, 48000);
  PitchShifter shifter({48000, 1}, keeping_formants(1));
  Samples output;
  for (int i = 0; i < 15; ++i) {
    shifter.set_shift({.pitch = std::array{1.0, 1.2, 1.0, 0.9}[i % 4], .preserve_formants = i > 7});
    feed(shifter, 1, Signal(input).subspan(i * 4800, 4800), output);
  }
  // A sudden step in frequency would bend the wave 8 times as much as the tone does.
  EXPECT_LT(sharpest_bend(output), 3 * sharpest_bend(input));
}

TEST_P(EachPitchMethod, KeepsTheRelationOfChannels) {
  const Samples left = voice(130, 0.5, 16000);
  PitchShifter shifter({16000, 4}, keeping_formants(1.3));
  const Samples output =
      process(shifter, 4, interleave({left, scaled(left, -1), scaled(left, 0), scaled(left, 0.5F)}));
  const Samples first = channel_of(output, 0, 4);
  EXPECT_GT(rms(first), rms(left) / 2);
  EXPECT_LT(error_db(first, scaled(channel_of(output, 1, 4), -1)), -100);
  EXPECT_EQ(peak(channel_of(output, 2, 4)), 0);
  EXPECT_LT(error_db(first, scaled(channel_of(output, 3, 4), 2)), -100);
}

TEST_P(EachPitchMethod, RecoversFromBadSamplesWithoutAllocating) {
  Samples input = voice(130, 1.5, 16000);
  const Samples clean = shifted(input, {16000, 1}, keeping_formants(1.3).shift, GetParam());
  std::ranges::copy(Samples{std::nanf(""), HUGE_VALF, 3e38F, -3e38F, 1e-42F}, &input[3000]);
  std::fill_n(&input[5000], 2000, 0.0F);
  std::fill_n(&input[7000], 2000, 1.0F);
  PitchShifter shifter({16000, 1}, keeping_formants(1));
  Samples output(input.size());
  const std::size_t before = allocation_count();
  shifter.set_shift(keeping_formants(1.3).shift);
  std::size_t made = 0;
  for (std::size_t at = 0; at < input.size(); made += shifter.read(std::span(output).subspan(made))) {
    at += shifter.write(Signal(input).subspan(at));
  }
  shifter.finish();
  made += shifter.read(std::span(output).subspan(made));
  shifter.reset();
  EXPECT_EQ(allocation_count(), before);
  EXPECT_EQ(made, input.size());
  EXPECT_TRUE(all_finite(output));
  EXPECT_NEAR(decibels(rms(between(output, 1, 1.4, 16000)) / rms(between(clean, 1, 1.4, 16000))), 0, 1);
}

TEST_P(EachPitchMethod, GivesSoundAtTheExtremes) {
  for (const int rate : {8000, 192000}) {
    const Samples input = mixed(voice(130, 0.15, rate), tone(30, 0.15, rate, 0.05F));
    for (const PitchShift shift : {PitchShift{0.1, true}, PitchShift{10, true}, PitchShift{1, false, 0.25},
                                   PitchShift{0.1, true, 4}, PitchShift{10, true, 0.25}}) {
      const Samples output = shifted(input, {rate, 1}, shift, GetParam());
      EXPECT_TRUE(all_finite(output));
      EXPECT_GT(rms(output), rms(input) / 30) << rate << " " << shift.pitch << " " << shift.formants;
      EXPECT_LT(peak(output), 8 * peak(input)) << rate << " " << shift.pitch << " " << shift.formants;
    }
  }
}

}  // namespace
}  // namespace tsm::testing
