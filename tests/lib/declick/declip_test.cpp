#include "repair.h"

namespace tsm::testing::repair {
namespace {

Samples clipped(Samples samples, double lower_share, double upper_share) {
  const double top = peak(samples);
  for (float& sample : samples) sample = std::clamp<float>(sample, -lower_share * top, upper_share * top);
  return samples;
}

Repaired declipped(const Samples& input, int sample_rate = rate) {
  return repair(input, {}, {sample_rate, 1}, true);
}

TEST(Declipping, RestoresPeaksAtAnyLevelAndRate) {
  for (const int sample_rate : {8000, 44100, 96000}) {
    const Samples clean = music(0.4, sample_rate);
    for (const auto& [lower, upper] : {std::pair{0.6, 0.6}, {0.3, 0.3}, {0.7, 0.4}, {0.5, 1.0}}) {
      const Samples damaged = clipped(clean, lower, upper);
      EXPECT_GT(gain_db(clean, damaged, declipped(damaged, sample_rate).samples),
                sample_rate == 8000 ? 8 : 15)
          << sample_rate << " " << upper;
    }
  }
}

TEST(Declipping, RestoresAVoiceAndATone) {
  for (const Samples& clean : {voice(130, 0.5, rate), tone(440, 0.5, rate)}) {
    const Samples damaged = clipped(clean, 0.5, 0.5);
    EXPECT_GT(gain_db(clean, damaged, declipped(damaged).samples), 12);
  }
}

TEST(Declipping, RestoresPeaksThatResamplingHasRippled) {
  const Samples clean = music(0.4, 22050);
  const Samples damaged = upsampled(clipped(clean, 0.4, 0.4), 2);
  EXPECT_GT(gain_db(upsampled(clean, 2), damaged, declipped(damaged).samples), 8);
}

TEST(Declipping, RestoresTopsThatACouplingCapacitorHasTilted) {
  for (const double corner_hertz : {7.0, 33.0}) {
    const auto high_passed = [=](Samples samples) {
      double charge = 0;
      for (float& sample : samples) {
        sample -= static_cast<float>(charge);
        charge += 2 * pi * corner_hertz / rate * sample;
      }
      return samples;
    };
    const Samples clean = high_passed(music(0.4));
    const Samples damaged = mixed(high_passed(clipped(music(0.4), 0.5, 0.5)), noise(0.4, rate, 2, 1e-4F));
    EXPECT_GT(gain_db(clean, damaged, declipped(damaged).samples), 8) << corner_hertz;
  }
}

TEST(Declipping, OnlyRaisesClippedSamplesAndReportsThem) {
  const Samples damaged = clipped(music(0.4), 0.5, 0.5);
  Repaired result = declipped(damaged);
  ASSERT_GT(result.repairs.size(), 20U);
  for (const Repair& repair : result.repairs) {
    ASSERT_EQ(repair.kind, Repair::Kind::clipping);
    for (auto frame = repair.start_frame; frame < repair.start_frame + repair.frames; ++frame) {
      ASSERT_GT(std::abs(damaged[frame]), 0.999 * peak(damaged));
      ASSERT_GT(result.samples[frame] / damaged[frame], 1);
      result.samples[frame] = damaged[frame];
    }
  }
  EXPECT_EQ(result.samples, damaged);
  EXPECT_EQ(repair(damaged).samples, damaged);
}

TEST(Declipping, LeavesUnclippedAudioAlone) {
  Samples coarse = tone(30, 0.5, rate, 0.02F);
  for (float& sample : coarse) sample = std::round(sample * 32768) / 32768;
  for (const Samples& audio : {music(0.5), voice(100, 0.5, rate), tone(441, 0.5, rate), tone(25, 0.5, rate),
                               coarse, noise(0.5, rate, 1), Samples(9000, 0.5F), Samples(9000)}) {
    EXPECT_EQ(declipped(audio).repairs.size(), 0U) << rms(audio);
  }
}

TEST(Declipping, WorksBesideClicksAndDropoutsInAnyBlocks) {
  const Samples clean = music(0.6);
  const Samples damaged = with_gap(
      clipped(mixed(clean, with_clicks(Samples(clean.size()), 4, rate, 0.3)), 0.45, 0.45), 0.3, 0.004);
  Declicker declicker({rate, 1});
  const std::size_t latency = declicker.latency();
  declicker.set_declipping(true);
  EXPECT_EQ(declicker.latency(), latency);
  const Samples expected = process(declicker, 1, damaged);
  EXPECT_GT(gain_db(clean, damaged, expected), 6);
  declicker.reset_at(777);
  EXPECT_EQ(process_in_random_blocks(declicker, 1, damaged, 1), expected);
}

TEST(Declipping, CanBeSwitchedWhileRunning) {
  const Samples damaged = clipped(music(0.3), 0.5, 0.5);
  Declicker declicker({rate, 1});
  Samples output;
  for (const bool declipping : {false, true, false}) {
    declicker.set_declipping(declipping);
    feed(declicker, 1, damaged, output);
  }
  drain(declicker, 1, output);
  EXPECT_EQ(peak(between(output, 0, 0.2, rate)), peak(damaged));
  EXPECT_GT(peak(between(output, 0.32, 0.5, rate)), 1.5 * peak(damaged));
  EXPECT_EQ(peak(between(output, 0.62, 0.9, rate)), peak(damaged));
}

}  // namespace
}  // namespace tsm::testing::repair
