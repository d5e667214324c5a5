// Noise that the user names: a span to learn from, or a profile.
#include <gtest/gtest.h>

#include "denoising.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

DenoiseSettings learning(std::chrono::nanoseconds start, std::chrono::nanoseconds duration) {
  DenoiseSettings settings;
  settings.learn_start = start;
  settings.learn_duration = duration;
  return settings;
}

TEST(NoiseLearning, TakesAnyAudioOfTheNamedSpanAndKeepsIt) {
  const Samples whine = mixed(tone(1234, 3, rate, 0.05F), noise(3, rate, 1, 0.002F));
  const Samples input = joined(tone(440, 1, rate), whine);
  Denoiser denoiser({rate, 1}, learning(11s, 500ms));
  denoiser.reset_at(10 * rate);
  EXPECT_FALSE(denoiser.has_learned());
  const Samples output = process(denoiser, 1, input);
  EXPECT_TRUE(denoiser.has_learned());
  EXPECT_NEAR(change_db(input, output, 0, 0.9), 0, 0.1);
  EXPECT_LT(change_db(input, output, 2.5, 4), -15);

  denoiser.reset();
  EXPECT_LT(change_db(whine, process(denoiser, 1, whine), 0.2, 1), -15);
}

TEST(NoiseLearning, NeedsAudioInTheSpan) {
  const auto learns = [](const Samples& input, const DenoiseSettings& settings) {
    Denoiser denoiser({rate, 1}, settings);
    process(denoiser, 1, input);
    return denoiser.has_learned();
  };
  const Samples hiss = noise(1, rate, 1);
  EXPECT_TRUE(learns(hiss, learning(333ms, DenoiseSettings::least_learn_duration)));
  EXPECT_TRUE(learns(hiss, learning(500ms, 1h)));
  EXPECT_FALSE(learns(hiss, learning(2s, 1s)));
  EXPECT_FALSE(learns(joined(Samples(rate), hiss), learning(0s, 1s)));
}

TEST(NoiseLearning, GivesTheTrueDensityAtAnyRateAndChannelCount) {
  for (const Format format : {Format{8000, 1}, Format{44100, 2}}) {
    Denoiser denoiser(format, learning(0s, 2s));
    EXPECT_FALSE(denoiser.noise_profile());
    process(denoiser, format.channels, noise(2 * format.channels, format.sample_rate, 1, 0.01F));
    const NoiseProfile profile = denoiser.noise_profile().value();
    double mean_level = 0;
    for (const auto& point : profile.points()) mean_level += point.level_db / profile.points().size();
    EXPECT_NEAR(mean_level, -40 - 10 * std::log10(format.sample_rate / 2), 0.3);
    EXPECT_EQ(profile.points().back().hertz, format.sample_rate / 2);
  }
}

TEST(NoiseLearning, AProfileServesOtherRatesFromTheStart) {
  // Noise of the same density, with a line in it that tracking would keep.
  const auto noise_at = [](int sample_rate) {
    return mixed(noise(2, sample_rate, sample_rate, 1e-4F * std::sqrt(sample_rate)),
                 tone(3000, 2, sample_rate, 0.05F));
  };
  Denoiser learner({22050, 1}, learning(0s, 2s));
  process(learner, 1, noise_at(22050));
  DenoiseSettings settings;
  settings.profile = NoiseProfile::parse(learner.noise_profile().value().text());
  for (const int sample_rate : {8000, 22050, 48000}) {
    const Samples input = noise_at(sample_rate);
    const Samples output = denoised(input, settings, {sample_rate, 1});
    EXPECT_LT(change_db(input, output, 0.05, 0.3, sample_rate), -8) << sample_rate;
    EXPECT_LT(change_db(input, output, 1, 1.9, sample_rate), -17) << sample_rate;
  }
}

}  // namespace
}  // namespace tsm::testing
