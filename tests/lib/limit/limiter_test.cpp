#include "tsm/limiter.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/streaming.h"

namespace tsm::testing {
namespace {

constexpr int rate = 48000;

Samples limited(const Samples& input, const LimiterSettings& settings = {}, Format format = {rate, 1}) {
  Limiter limiter(format, settings);
  return process(limiter, format.channels, input);
}

// Measured with a long filter at eight times the rate, around the samples that are high enough to matter.
double true_peak_db(const Samples& samples) {
  constexpr int half = 32;
  double highest = peak(samples);
  const double worth_a_look = 0.6 * highest;
  for (int i = half; i + half < std::ssize(samples); ++i) {
    if (std::max(std::abs(samples[i]), std::abs(samples[i + 1])) < worth_a_look) continue;
    for (int eighth = 1; eighth < 8; ++eighth) {
      double sum = 0;
      for (int k = 1 - half; k <= half; ++k) {
        const double angle = std::numbers::pi * (k - eighth / 8.0);
        sum += samples[i + k] * std::sin(angle) / angle * (0.5 + 0.5 * std::cos(angle / half));
      }
      highest = std::max(highest, std::abs(sum));
    }
  }
  return decibels(highest);
}

// Noise that rolls off towards half the sample rate, as recordings do, over a low note.
Samples dense_mix(double seconds, int sample_rate, float level) {
  Samples samples = noise(seconds, sample_rate, 3, 0.5F * level);
  for (std::size_t i = 0; i + 1 < samples.size(); ++i) samples[i] += samples[i + 1];
  return mixed(samples, tone(110, seconds, sample_rate, level));
}

TEST(Limiter, LeavesAudioUnderTheCeilingAlone) {
  const Samples input = mixed(tone(60, 0.5, rate, 0.6F), noise(0.5, rate, 1, 0.05F));
  Limiter limiter({rate, 1}, {.keep_loudness = true});
  EXPECT_EQ(process(limiter, 1, input), input);
  EXPECT_EQ(limiter.report().frames_changed, 0);
  EXPECT_EQ(limiter.report().deepest_reduction_db, 0);
  EXPECT_NEAR(limiter.report().highest_peak_db, true_peak_db(input), 0.1);
}

TEST(Limiter, HoldsTruePeaksAtEveryRateWithinItsLatency) {
  for (const int sample_rate : {8000, 11025, 44100, 192000}) {
    for (const bool low_latency : {false, true}) {
      const Samples input = dense_mix(6000.0 / sample_rate, sample_rate, 0.5F);
      Limiter limiter({sample_rate, 1},
                      {.ceiling_db = -1, .low_latency = low_latency, .keep_loudness = low_latency});
      EXPECT_LE(limiter.latency(), (low_latency ? 0.0024 : 0.008) * sample_rate);
      Samples output;
      for (std::size_t i = 0; i < input.size(); ++i) {
        feed(limiter, 1, {&input[i], 1}, output);
        ASSERT_LE(i + 1 - output.size(), limiter.latency());
      }
      drain(limiter, 1, output);
      ASSERT_EQ(output.size(), input.size());
      EXPECT_LE(decibels(peak(output)), -1);
      EXPECT_NEAR(true_peak_db(output), -1, sample_rate < 16000 && low_latency ? 0.4 : 0.12) << sample_rate;
    }
  }
}

TEST(Limiter, SeesAPeakBetweenSamples) {
  Samples input(4800);
  for (int i = 0; i < 4800; ++i) input[i] = i % 4 < 2 ? 0.9F : -0.9F;
  EXPECT_NEAR(decibels(peak(between(limited(input, {.ceiling_db = 0}), 0.04, 0.06, rate))), -3.01, 0.1);
}

TEST(Limiter, ChangesOnlyTheFramesNearAPeakAndAllChannelsAlike) {
  Samples loud = tone(80, 0.5, rate, 0.5F);
  for (int i = 0; i < 600; ++i)
    loud[9600 + i] *= 1 + 2 * static_cast<float>(std::sin(std::numbers::pi * i / 600));
  const Samples input = interleave({Samples(loud.size(), 0.25F), loud, Samples(loud.size(), -0.125F)});
  Limiter limiter({rate, 3});
  const Samples output = process(limiter, 3, input);
  int changed = 0;
  float lowest = 1;
  for (int i = 0; i < std::ssize(loud); ++i) {
    const float gain = output[3 * i] * 4;
    ASSERT_TRUE(gain == 1 || (gain < 1 && i > 9600 - 384 && i < 10200 + 4800)) << i;
    ASSERT_EQ(output[3 * i + 1], loud[i] * gain);
    ASSERT_EQ(output[3 * i + 2], -0.125F * gain);
    changed += gain != 1 ? 1 : 0;
    lowest = std::min(lowest, gain);
  }
  EXPECT_EQ(limiter.report().frames_changed, changed);
  EXPECT_NEAR(limiter.report().deepest_reduction_db, -decibels(lowest), 1e-4);
  EXPECT_NEAR(limiter.report().deepest_reduction_db, decibels(peak(loud)) + 0.2, 0.02);
}

TEST(Limiter, DoesNotDistortNotes) {
  const std::vector<std::vector<double>> notes = {{20},   {50},          {200},     {700},
                                                  {3100}, {41, 82, 123}, {60, 7000}};
  for (const auto& partials : notes) {
    const Samples input = chord(partials, 1, rate, 1.6F / static_cast<float>(partials.size()));
    const Samples output = limited(input, {.low_latency = true, .keep_loudness = true});
    EXPECT_LT(spurious_db(between(output, 0.3, 0.9, rate), partials, 12, rate), -55) << partials[0];
  }
}

TEST(Limiter, DoesNotDistortBassUnderBrightAudio) {
  const Samples output = limited(mixed(tone(50, 1, rate, 1.3F), noise(1, rate, 1, 0.08F)));
  EXPECT_LT(decibels(amplitude_at(output, 150, rate) / amplitude_at(output, 50, rate)), -45);
}

TEST(Limiter, KeepsTheLoudnessOfADenseMixAndDoesNotRaiseWhatFollows) {
  Samples input = dense_mix(1.5, rate, 0.45F);
  for (std::size_t i = rate; i < input.size(); ++i) input[i] *= 0.2F;
  const auto loss = [&](const Samples& output) {
    return decibels(rms(between(input, 0, 1, rate)) / rms(between(output, 0, 1, rate)));
  };
  const Samples kept = limited(input, {.keep_loudness = true});
  EXPECT_GT(loss(limited(input)), 0.6);
  EXPECT_NEAR(loss(kept), 0.15, 0.2);
  EXPECT_TRUE(std::ranges::equal(between(kept, 1.1, 1.5, rate), between(input, 1.1, 1.5, rate)));
}

TEST(Limiter, WhenBypassedMeasuresAndChangesNothing) {
  const Samples input = tone(100, 0.5, rate, 2);
  Limiter limiter({rate, 1});
  limiter.set_bypassed(true);
  EXPECT_EQ(process(limiter, 1, input), input);
  EXPECT_NEAR(limiter.report().highest_peak_db, 6.02, 0.02);

  limiter.reset();
  Samples output;
  for (const bool bypassed : {true, false, true}) {
    limiter.set_bypassed(bypassed);
    feed(limiter, 1, input, output);
  }
  drain(limiter, 1, output);
  EXPECT_TRUE(std::ranges::equal(between(output, 0, 0.49, rate), between(input, 0, 0.49, rate)));
  EXPECT_LT(peak(between(output, 0.5, 1, rate)), 1);
  EXPECT_TRUE(std::ranges::equal(between(output, 1.1, 1.5, rate), between(input, 0.1, 0.5, rate)));
  EXPECT_LT(sharpest_bend(output), 3 * sharpest_bend(input));
}

TEST(Limiter, DoesNotDependOnBlocksOrOnEarlierStreams) {
  Samples mix = dense_mix(1, 44100, 0.45F);
  for (std::size_t i = 0; i < mix.size(); ++i) mix[i] *= i / 7000 % 2 == 0 ? 1 : 0.5F;
  const Samples input = interleave({mix, tone(50, 1, 44100, 0.7F), scaled(mix, -0.9F)});
  for (const bool keep_loudness : {false, true}) {
    Limiter limiter({44100, 3}, {.keep_loudness = keep_loudness});
    const Samples expected = process(limiter, 3, input, 44100);
    const LimiterReport report = limiter.report();
    for (const unsigned seed : {1, 2, 3}) {
      limiter.reset_at(seed * 1001);
      EXPECT_EQ(process_in_random_blocks(limiter, 3, input, seed), expected);
      EXPECT_EQ(limiter.report().highest_peak_db, report.highest_peak_db);
      EXPECT_EQ(limiter.report().frames_changed, report.frames_changed);
    }
  }
}

TEST(Limiter, HoldsWildSamplesFromTheFirstToTheLast) {
  for (const int frames : {1, 2, 13, 5000}) {
    Samples input(frames, 0.1F);
    input[frames / 2] = NAN;
    input[frames / 3] = INFINITY;
    input.front() = 3e38F;
    input.back() = -5;
    const Samples output = limited(input);
    ASSERT_EQ(output.size(), input.size());
    EXPECT_TRUE(all_finite(output));
    EXPECT_LT(peak(output), 1);
  }
}

TEST(Limiter, DoesNotAllocate) {
  Samples samples = dense_mix(0.05, rate, 1);
  Limiter limiter({rate, 2}, {.keep_loudness = true});
  const std::size_t before = allocation_count();
  limiter.write(samples);
  limiter.finish();
  EXPECT_EQ(limiter.read(samples), samples.size() / 2);
  limiter.reset();
  EXPECT_EQ(allocation_count(), before);
}

TEST(Limiter, RefusesACeilingOutOfRange) {
  for (const double ceiling : {-61.0, 25.0, static_cast<double>(NAN)}) {
    EXPECT_THROW(Limiter({rate, 2}, {.ceiling_db = ceiling}), std::invalid_argument);
  }
}

}  // namespace
}  // namespace tsm::testing
