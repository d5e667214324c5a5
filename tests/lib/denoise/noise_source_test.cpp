// Where the denoiser's idea of the noise comes from: tracking, learning, or a profile.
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

TEST(NoiseTracking, StartsInTheMiddleOfSpeech) {
  const Samples input = mixed(phrases(2), noise(2, rate, 1, 0.02F));
  const Samples output = denoised(input);
  EXPECT_NEAR(change_db(input, output, 0, 0.55), 0, 1);
  EXPECT_LT(change_db(input, output, 1.7, 1.9), -15);
}

TEST(NoiseTracking, FollowsALevelThatChangesHalfway) {
  const Samples speech = phrases(10);
  for (const auto& [first, second] : {std::pair(0.005F, 0.02F), {0.02F, 0.005F}, {0.001F, 0.03F}}) {
    const Samples input = mixed(speech, joined(noise(5, rate, 1, first), noise(5, rate, 2, second)));
    const Samples steady = mixed(speech, noise(10, rate, 2, second));
    const Samples output = denoised(input);
    EXPECT_LT(change_db(input, output, 8.7, 8.9), change_db(steady, denoised(steady), 8.7, 8.9) + 3.5)
        << first;
    EXPECT_LT(change_db(input, output, 7.7, 7.9), -10) << first;
    EXPECT_GT(improvement_db(speech, input, output, 8, 10),
              improvement_db(speech, steady, denoised(steady), 8, 10) - 1);
  }
}

TEST(NoiseTracking, DoesNotTakeAHeldNoteForNoise) {
  const Samples hiss = noise(12, rate, 1, 0.01F);
  const std::vector<double> notes[] = {
      {440}, {98}, {1000}, {5000}, {220, 440, 660, 880}, {130.8, 164.8, 196, 261.6}};
  for (const auto& partials : notes) {
    const Samples input = mixed(chord(partials, 12, rate, 0.05F), hiss);
    const Samples output = denoised(input);
    const Signal late = between(output, 10, 12, rate);
    for (const double hertz : partials) {
      EXPECT_NEAR(decibels(amplitude_at(late, hertz, rate) / 0.05), 0, 0.5) << hertz;
    }
    EXPECT_LT(spurious_db(late, partials, 100, rate),
              spurious_db(between(input, 10, 12, rate), partials, 100, rate) - 10)
        << partials[0];
  }
}

TEST(NoiseTracking, LearnsNothingFromDigitalSilence) {
  const Samples hiss = noise(2, rate, 1, 0.01F);
  const Samples input = joined(joined(joined(Samples(rate), hiss), Samples(3 * rate + 77)), hiss);
  const Samples output = denoised(input);
  EXPECT_LT(change_db(input, output, 1.5, 2), -16);
  EXPECT_EQ(peak(between(output, 3.1, 5.9, rate)), 0);
  EXPECT_LT(change_db(input, output, 6.05, 6.3), -18);
}

TEST(NoiseTracking, TakesOutMainsHumUnderSpeech) {
  const Samples speech = phrases(6);
  for (const double mains : {50.0, 60.0, 49.9}) {
    for (const int harmonics : {1, 3, 12}) {
      Samples hum(speech.size());
      for (int n = 1; n <= harmonics; ++n) hum = mixed(hum, tone(n * mains, 6, rate, 0.04F / n));
      const Samples input = mixed(mixed(speech, hum), noise(6, rate, 1, 0.001F));
      const Samples output = denoised(input);
      EXPECT_LT(change_db(input, output, 3.7, 3.9), -15) << mains << " Hz x " << harmonics;
      EXPECT_GT(improvement_db(speech, input, output, 3, 6), 5) << mains << " Hz x " << harmonics;
    }
  }
}

TEST(NoiseTracking, SwitchingMeetsANoiseThatComesBackAtOnce) {
  const Samples loud = noise(4, rate, 1, 0.03F);
  const Samples input = joined(joined(loud, noise(4, rate, 2, 0.003F)), loud);
  EXPECT_LT(change_db(input, denoised(input, with_method(DenoiseMethod::switching)), 8.3, 9), -10);
  EXPECT_GT(change_db(input, denoised(input, with_method(DenoiseMethod::wiener)), 8.3, 9), -3);
}

TEST(NoiseLearning, TakesAnySoundOfTheNamedStretchAndKeepsIt) {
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

TEST(NoiseLearning, NeedsSoundInTheStretch) {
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
