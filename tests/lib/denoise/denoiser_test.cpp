#include <gtest/gtest.h>

#include <limits>

#include "denoise/classic_gain.h"
#include "denoising.h"
#include "support/allocation_counter.h"

namespace tsm::testing {
namespace {

Samples noisy_phrases(double seconds) { return mixed(phrases(seconds), noise(seconds, rate, 1, 0.02F)); }

TEST(Denoiser, KeepsEveryLengthAndItsLatencyAtEveryRate) {
  for (const int sample_rate : {8000, 11025, 22050, 44100, 48000, 88200, 192000}) {
    Denoiser denoiser({sample_rate, 1});
    EXPECT_LE(denoiser.latency(), sample_rate / 10U);
    const Samples input = noise(0.3, sample_rate, 1);
    Samples output;
    for (std::size_t fed = 0; fed + 37 <= input.size(); fed += 37) {
      feed(denoiser, 1, std::span(input).subspan(fed, 37), output);
      ASSERT_LE(fed + 37, output.size() + denoiser.latency()) << sample_rate;
    }
    for (const std::size_t length : {0, 1, 100, 1024}) {
      denoiser.reset();
      EXPECT_EQ(process(denoiser, 1, std::span(input).first(length)).size(), length);
    }
  }
}

TEST(Denoiser, IsTheSameInAnyBlocksAndAfterAReset) {
  const Samples input = noisy_phrases(2);
  for (const DenoiseMethod method : all_methods) {
    Denoiser denoiser({rate, 1}, with_method(method));
    const Samples expected = process(denoiser, 1, input, 4000);
    denoiser.reset();
    EXPECT_EQ(process(denoiser, 1, input, 1), expected);
    denoiser.reset_at(123457);
    EXPECT_EQ(process_in_random_blocks(denoiser, 1, input, 2), expected);
  }
}

TEST(Denoiser, EveryMethodBringsSpeechNearerInItsOwnWay) {
  const Samples input = noisy_phrases(4);
  std::vector<Samples> outputs;
  for (const DenoiseMethod method : all_methods) {
    const Samples output = denoised(input, with_method(method));
    const double least = method == DenoiseMethod::automatic || method == DenoiseMethod::speech ? 7 : 3;
    EXPECT_GT(improvement_db(phrases(4), input, output, 1, 4), least) << static_cast<int>(method);
    for (const Samples& other : outputs) EXPECT_NE(output, other);
    outputs.push_back(output);
  }
}

TEST(Denoiser, TheClassicGainsFollowTheirFormulas) {
  constexpr int bins = 8;
  const std::pair<DenoiseMethod, float> at_6_db[] = {{DenoiseMethod::magnitude_subtraction, 0.5F},
                                                     {DenoiseMethod::power_subtraction, 0.866F},
                                                     {DenoiseMethod::wiener, 0.75F},
                                                     {DenoiseMethod::maximum_likelihood, 0.933F}};
  for (const auto& [method, expected] : at_6_db) {
    denoise::ClassicGain rule(bins, method);
    const auto gain_for = [&](float power, denoise::GainShape shape) {
      Samples gains(bins);
      rule.decide(Samples(bins, power), Samples(bins, 1), shape, gains);
      return gains[5];
    };
    EXPECT_NEAR(gain_for(4, {0.1F, 1, 0}), expected, 1e-3);
    EXPECT_NEAR(gain_for(12, {0.1F, 3, 0}), expected, 1e-3);
    EXPECT_NEAR(gain_for(0.5F, {0.1F, 1, 0.5F}), (expected + 0.1) / 2, 1e-3);
    EXPECT_NEAR(gain_for(0.5F, {0.1F, 1, 0}), 0.1, 1e-6);
  }
}

TEST(Denoiser, NoiseAloneFallsEvenlyByTheReduction) {
  const Samples input = noise(3, rate, 2, 0.01F);
  for (const float reduction : {6.0F, 12.0F, 20.0F}) {
    DenoiseSettings settings;
    settings.reduction_db = reduction;
    // The same noise and only softer, so there is no musical noise and no delay.
    const Samples expected = scaled(input, std::pow(10.0F, -reduction / 20));
    EXPECT_LT(error_db(between(expected, 1.5, 3, rate), between(denoised(input, settings), 1.5, 3, rate)),
              -10);
  }
  DenoiseSettings deep;
  deep.reduction_db = 35;
  EXPECT_NEAR(change_db(input, denoised(input, deep), 1.5, 3), -35, 3);
}

TEST(Denoiser, NoReductionPassesEveryBit) {
  DenoiseSettings settings;
  settings.reduction_db = 0;
  EXPECT_EQ(denoised(noisy_phrases(1), settings), noisy_phrases(1));
}

TEST(Denoiser, CleanAndRemovedAddUpToTheInput) {
  const Samples input = noisy_phrases(2);
  DenoiseSettings settings;
  settings.output_removed = true;
  const Samples removed = denoised(input, settings);
  EXPECT_GT(rms(removed), 0.005);
  EXPECT_LT(error_db(input, mixed(denoised(input), removed)), -120);
}

TEST(Denoiser, OneGainServesAllChannels) {
  const Samples left = noisy_phrases(2);
  const Samples output =
      denoised(interleave({left, scaled(left, -0.25F), Samples(left.size())}), {}, {rate, 3});
  EXPECT_LT(change_db(left, channel_of(output, 0, 3), 1.7, 1.9), -12);
  EXPECT_EQ(channel_of(output, 1, 3), scaled(channel_of(output, 0, 3), -0.25F));
  EXPECT_EQ(peak(channel_of(output, 2, 3)), 0);
}

TEST(Denoiser, LeavesCleanAudioAlone) {
  for (const Samples& input : {phrases(4), chord({55, 110, 165, 220, 277.2, 329.6}, 4, rate),
                               tone(1000, 4, rate), tone(7000, 4, rate), sweep(100, 4000, 4, rate)}) {
    EXPECT_LT(error_db(between(input, 0.5, 4, rate), between(denoised(input), 0.5, 4, rate)), -30)
        << dominant_hertz(input, rate);
  }
}

TEST(Denoiser, KeepsAudioThatHasOnlyTreble) {
  std::vector<double> partials(40);
  for (int i = 0; i < 40; ++i) partials[i] = 5500 + 47.3 * i + i * i % 17;
  const Samples cymbal = joined(Samples(2 * rate), chord(partials, 0.3, rate, 0.005F));
  const Samples output = denoised(mixed(cymbal, noise(2.3, rate, 1, 0.01F)));
  EXPECT_GT(change_db(cymbal, output, 2.05, 2.25), -2);
}

TEST(Denoiser, RecoversFromBadSamples) {
  const Samples input = noisy_phrases(5);
  constexpr float infinity = std::numeric_limits<float>::infinity();
  for (const DenoiseMethod method :
       {DenoiseMethod::automatic, DenoiseMethod::switching, DenoiseMethod::speech}) {
    const double usual = improvement_db(phrases(5), input, denoised(input, with_method(method)), 4, 5);
    for (const float bad : {std::nanf(""), infinity, -infinity, 3e38F, 1e-42F, 1.0F, 0.0F}) {
      for (const int length : {1, rate / 2}) {
        Samples damaged = input;
        std::fill_n(damaged.begin() + rate, length, bad);
        const Samples output = denoised(damaged, with_method(method));
        ASSERT_TRUE(all_finite(output)) << bad;
        EXPECT_GT(improvement_db(phrases(5), input, output, 4, 5), usual - 1.5)
            << static_cast<int>(method) << ": " << bad << " for " << length;
      }
    }
  }
}

TEST(Denoiser, ExtremeSettingsGiveFiniteAudioWithoutAllocating) {
  for (const Format format : {Format{8000, 64}, Format{192000, 1}}) {
    const Samples input = noise(0.7 * format.channels, format.sample_rate, 3, 1e4F);
    Samples output(input.size());
    for (const DenoiseMethod method :
         {DenoiseMethod::automatic, DenoiseMethod::switching, DenoiseMethod::speech}) {
      DenoiseSettings settings = with_method(method);
      settings.learn_start = std::chrono::nanoseconds::max();
      settings.learn_duration = std::chrono::nanoseconds::max();
      Denoiser denoiser(format, settings);
      const std::size_t allocations = allocation_count();
      ASSERT_TRUE(denoiser.set_reduction(60) && denoiser.set_oversubtraction(10) &&
                  denoiser.set_smoothing(0.95));
      std::size_t read = 0;
      for (std::size_t written = 0; read < input.size();) {
        written += denoiser.write(std::span(input).subspan(written)) * format.channels;
        if (written == input.size()) denoiser.finish();
        read += denoiser.read(std::span(output).subspan(read)) * format.channels;
      }
      denoiser.reset();
      EXPECT_EQ(allocation_count(), allocations);
      EXPECT_TRUE(all_finite(output));
      EXPECT_GT(rms(output), 0);
    }
  }
}

TEST(Denoiser, RefusesSettingsOutOfRange) {
  const auto is_refused = [](auto member, auto value) {
    DenoiseSettings settings;
    settings.*member = value;
    EXPECT_THROW(Denoiser({rate, 1}, settings), std::invalid_argument);
  };
  is_refused(&DenoiseSettings::reduction_db, 61.0);
  is_refused(&DenoiseSettings::reduction_db, std::nan(""));
  is_refused(&DenoiseSettings::oversubtraction, 0.5);
  is_refused(&DenoiseSettings::smoothing, 1.0);
  is_refused(&DenoiseSettings::learn_start, std::chrono::seconds(-1));
  is_refused(&DenoiseSettings::learn_duration, std::chrono::nanoseconds(2));
  EXPECT_THROW(Denoiser({7999, 1}), std::invalid_argument);
  EXPECT_FALSE(Denoiser({rate, 1}).set_reduction(-1));
}

}  // namespace
}  // namespace tsm::testing
