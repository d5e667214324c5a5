// What the denoiser takes for noise when it is told nothing, and what for programme.
#include <gtest/gtest.h>

#include <random>

#include "denoising.h"

namespace tsm::testing {
namespace {

// Notes of six partials, each of which starts as the one before ends.
Samples melody(double seconds, double lowest_hertz, unsigned seed, int sample_rate = rate) {
  constexpr double note_seconds = 0.5;
  std::mt19937 random(seed);
  Samples samples;
  while (static_cast<double>(samples.size()) < seconds * sample_rate) {
    const double hertz = lowest_hertz * std::exp2(static_cast<double>(random() % 18) / 12);
    Samples note = tone(hertz, note_seconds, sample_rate, 0.1F);
    for (int n = 2; n <= 6; ++n) note = mixed(note, tone(n * hertz, note_seconds, sample_rate, 0.1F / n));
    const auto fade = [](double time) { return std::min(1.0, 50 * std::min(time, note_seconds - time)); };
    samples = joined(samples, shaped(note, fade, sample_rate));
  }
  return samples;
}

Samples hum_of(double hertz, int harmonics, double seconds, float amplitude) {
  Samples hum = tone(hertz, seconds, rate, amplitude);
  for (int n = 2; n <= harmonics; ++n) hum = mixed(hum, tone(n * hertz, seconds, rate, amplitude / n));
  return hum;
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

TEST(NoiseTracking, HelpsAFewSecondsOfSpeechFromAColdStart) {
  const Samples speech = phrases(2);
  for (const double top_hertz : {300.0, 2000.0, 8000.0}) {
    const Samples room = band_of(noise(2, rate, 1), 20, top_hertz);
    const Samples input = mixed(speech, scaled(room, 0.04F / rms(room)));
    EXPECT_GT(improvement_db(speech, input, denoised(input), 0, 2), 2.5) << top_hertz;
  }
}

TEST(NoiseTracking, FollowsHissThatSwellsUnderMusic) {
  for (const double db_per_second : {0.0, 1.0, 2.0}) {
    const auto swell = [&](double time) { return std::pow(10, db_per_second * (time - 8) / 20); };
    const Samples input = mixed(melody(8, 220, 1), shaped(noise(8, rate, 1, 0.003F), swell));
    EXPECT_LT(change_db(band_of(input, 5000, 7500), band_of(denoised(input), 5000, 7500), 3, 8), -15)
        << db_per_second;
  }
}

TEST(NoiseTracking, FindsHissUnderMusicThatNeverPauses) {
  const Samples music = mixed(mixed(melody(6, 110, 1), melody(6, 220, 2)), melody(6, 440, 3));
  const Samples input = mixed(music, noise(6, rate, 1, 0.03F));
  EXPECT_GT(improvement_db(music, input, denoised(input), 1, 6), 4);
}

TEST(NoiseTracking, LeavesBandsWithoutNoiseAlone) {
  constexpr int wide_rate = 48000;
  const auto consonant_at = [](double time) {
    return std::clamp(30 * (0.06 - std::abs(std::fmod(time, 1) - 0.8)), 0.0, 1.0);
  };
  const Samples consonants =
      shaped(band_of(noise(4, wide_rate, 2, 0.03F), 5000, 14000, wide_rate), consonant_at, wide_rate);
  const Samples input = mixed(mixed(phrases(4, wide_rate), consonants),
                              band_of(noise(4, wide_rate, 1, 0.1F), 50, 3000, wide_rate));
  const Samples output = denoised(input, {}, {wide_rate, 1});
  const Samples treble = band_of(output, 5000, 14000, wide_rate);
  for (const double start : {0.74, 1.74, 2.74, 3.74}) {
    EXPECT_GT(change_db(consonants, treble, start, start + 0.12, wide_rate), -1.5) << start;
  }
  EXPECT_LT(change_db(input, output, 2.65, 2.72, wide_rate), -12);
}

TEST(NoiseTracking, FollowsHumThatHasMovedAFewPerCent) {
  for (const Samples& programme : {phrases(7), melody(7, 330, 1)}) {
    for (const double hertz : {48.0, 49.0, 51.3, 58.0, 62.5}) {
      const Samples input = mixed(mixed(programme, hum_of(hertz, 5, 7, 0.02F)), noise(7, rate, 1, 0.0005F));
      const Samples output = denoised(input);
      EXPECT_LT(amplitude_at(between(output, 4, 7, rate), hertz, rate), 0.02 / 5) << hertz;
      EXPECT_GT(improvement_db(programme, input, output, 4, 7), 6) << hertz;
    }
  }
}

TEST(NoiseTracking, KeepsABassNoteNearTheMainsFrequency) {
  for (const double hertz : {49.0, 58.27}) {
    const Samples bass = joined(Samples(rate), hum_of(hertz, 5, 5, 0.05F));
    const Samples output = denoised(mixed(mixed(melody(6, 330, 1), bass), noise(6, rate, 1, 0.001F)));
    EXPECT_NEAR(decibels(amplitude_at(between(output, 4, 6, rate), hertz, rate) / 0.05), 0, 1) << hertz;
  }
}

TEST(NoiseTracking, KeepsThunderDrumRollsAndTheTailsOfExplosions) {
  const auto rolling = [](double time) {
    return std::exp(-0.4 * time) * (1.6 + std::sin(11 * time) * std::sin(3 * time));
  };
  const auto strokes = [](double time) { return 0.4 + std::exp(-40 * std::fmod(time, 0.055)); };
  const std::pair<const char*, Samples> effects[] = {
      {"thunder", shaped(band_of(noise(5, rate, 2, 0.5F), 25, 400), rolling)},
      {"roll", shaped(band_of(noise(5, rate, 3, 0.12F), 150, 7000), strokes)},
      {"explosion", shaped(band_of(noise(5, rate, 4, 0.6F), 25, 2000),
                           [](double time) { return std::exp(-0.7 * time); })}};
  for (const auto& [name, effect] : effects) {
    const Samples input = mixed(joined(Samples(rate), effect), noise(6, rate, 1, 0.001F));
    const Samples output = denoised(input);
    EXPECT_LT(change_db(input, output, 0.5, 0.9), -15) << name;
    for (int second = 1; second < 6; ++second) {
      EXPECT_GT(change_db(input, output, second, second + 1), -2) << name << " at " << second;
    }
  }
}

TEST(NoiseTracking, DoesAsWellAfterMinutesAsAfterSeconds) {
  constexpr int low_rate = 8000;
  const Samples input = mixed(phrases(4, low_rate), noise(4, low_rate, 1, 0.02F));
  for (const DenoiseMethod method : {DenoiseMethod::automatic, DenoiseMethod::speech}) {
    Denoiser denoiser({low_rate, 1}, with_method(method));
    Samples output;
    for (int round = 0; round < 31; ++round) feed(denoiser, 1, input, output);
    const auto error_in = [&](int round) {
      return error_db(phrases(4, low_rate), between(output, 4 * round, 4 * round + 4, low_rate));
    };
    EXPECT_LT(error_in(29), error_in(1) + 1);
  }
}

TEST(NoiseTracking, GivesAProfileOfWhatItFoundUnderSpeech) {
  Denoiser denoiser({rate, 1});
  process(denoiser, 1, mixed(phrases(4.5), noise(4.5, rate, 1, 0.01F)));
  const NoiseProfile profile = denoiser.noise_profile().value();
  double mean_error = 0;
  for (const auto& point : profile.points()) {
    mean_error += std::abs(point.level_db + 40 + 10 * std::log10(rate / 2)) / profile.points().size();
  }
  EXPECT_LT(mean_error, 2.5);
}

}  // namespace
}  // namespace tsm::testing
