#include "tsm/declicker.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <random>
#include <set>

#include "repair.h"

namespace tsm::testing::repair {
namespace {

using namespace std::chrono_literals;

TEST(Declicker, KeepsEveryLengthAndItsLatency) {
  for (const int sample_rate : {8000, 11025, 44100, 192000}) {
    for (const auto max_gap : {0ms, 20ms, DeclickSettings::longest_max_gap}) {
      Declicker declicker({sample_rate, 1}, {.max_gap = max_gap});
      EXPECT_LE(declicker.latency(), sample_rate / 10U);
      const Samples input = music(0.2, sample_rate);
      Samples output;
      for (std::size_t fed = 0; fed + 37 <= input.size(); fed += 37) {
        feed(declicker, 1, std::span(input).subspan(fed, 37), output);
        ASSERT_LE(fed + 37, output.size() + declicker.latency());
      }
      for (const std::size_t length : {0, 1, 100, 1024}) {
        declicker.reset();
        EXPECT_EQ(process(declicker, 1, std::span(input).first(length)),
                  Samples(input.begin(), input.begin() + length));
      }
    }
  }
}

TEST(Declicker, IsTheSameInAnyBlocksAndAfterAReset) {
  const Samples input = with_gap(with_clicks(music(1), 30), 0.5, 0.015);
  Declicker declicker({rate, 1});
  const Samples expected = process(declicker, 1, input, 4000);
  EXPECT_NE(expected, input);
  declicker.reset();
  EXPECT_EQ(process(declicker, 1, input, 1), expected);
  declicker.reset_at(123457);
  EXPECT_EQ(process_in_random_blocks(declicker, 1, input, 2), expected);
}

TEST(Declicker, RepairsClicksCrackleAndDropoutsAtEveryRate) {
  for (const int sample_rate : {8000, 16000, 44100, 96000, 192000}) {
    const Samples clean = music(1, sample_rate);
    const auto gain_on = [&](const Samples& damaged) {
      return gain_db(clean, damaged, repair(damaged, {}, {sample_rate, 1}).samples);
    };
    EXPECT_GT(gain_on(with_clicks(clean, 4, sample_rate)), 12) << sample_rate;
    EXPECT_GT(gain_on(with_clicks(clean, 80, sample_rate)), sample_rate > 96000 ? 4 : 8) << sample_rate;
    EXPECT_GT(gain_on(with_gap(clean, 0.5, 0.0005, sample_rate)), 25) << sample_rate;
    EXPECT_GT(gain_on(with_gap(clean, 0.5, 0.02, sample_rate)), 25) << sample_rate;
  }
}

TEST(Declicker, RepairsALoneWrongSampleAnywhere) {
  const Samples clean = music(0.3);
  for (const std::size_t place : std::array<std::size_t, 5>{100, 439, 440, 5000, clean.size() - 200}) {
    Samples damaged = clean;
    damaged[place] += 0.2F;
    const Repaired result = repair(damaged);
    EXPECT_EQ(result.repairs.size(), 1U) << place;
    EXPECT_GT(gain_db(clean, damaged, result.samples), 25) << place;
  }
}

TEST(Declicker, RepairsWhatWasUpsampledAfterTheDamage) {
  const Samples clean = music(1, 22050);
  for (const int factor : {2, 4}) {
    for (const Samples& damaged : {with_clicks(clean, 8, 22050), with_gap(clean, 0.5, 0.008, 22050)}) {
      const Samples input = upsampled(damaged, factor);
      EXPECT_GT(gain_db(upsampled(clean, factor), input, repair(input, {}, {22050 * factor, 1}).samples), 10)
          << factor;
    }
  }
}

TEST(Declicker, FillsGapsUpToTheLongestAndNoLonger) {
  const Samples clean = music(1);
  for (const auto max_gap : {5ms, 20ms, DeclickSettings::longest_max_gap}) {
    const double seconds = std::chrono::duration<double>(max_gap).count();
    const Samples fillable = with_gap(clean, 0.5, seconds);
    const Repaired result = repair(fillable, {.max_gap = max_gap});
    ASSERT_EQ(result.repairs.size(), 1U);
    EXPECT_EQ(result.repairs[0].kind, Repair::Kind::dropout);
    EXPECT_EQ(result.repairs[0].start_frame, rate / 2);
    EXPECT_GT(gain_db(clean, fillable, result.samples), 15);
    const Samples too_long = with_gap(clean, 0.5, seconds + 0.002);
    EXPECT_EQ(peak(between(repair(too_long, {.max_gap = max_gap}).samples, 0.501, 0.5 + seconds, rate)), 0);
  }
}

TEST(Declicker, FillsABurstOfDropouts) {
  Samples damaged = music(1);
  for (int i = 0; i < 20; ++i) damaged = with_gap(damaged, 0.3 + 0.0213 * i, 0.0027);
  EXPECT_GT(gain_db(music(1), damaged, repair(damaged).samples), 15);
}

TEST(Declicker, ChangesNoBitOutsideItsRepairs) {
  Samples damaged = with_gap(with_clicks(music(1), 20), 0.5, 0.005);
  damaged.resize(damaged.size() + 2000, -0.0F);
  damaged.resize(damaged.size() + 2000, 1e-42F);
  const Samples input = interleave({Samples(damaged.size(), 0.25F), damaged});
  Repaired result = repair(input, {}, {rate, 2});
  EXPECT_GE(result.repairs.size(), 19U);
  for (const Repair& repair : result.repairs) {
    EXPECT_EQ(repair.channel, 1);
    for (auto frame = repair.start_frame; frame < repair.start_frame + repair.frames; ++frame) {
      result.samples[2 * frame + 1] = input[2 * frame + 1];
    }
  }
  const auto bits = [](float sample) { return std::bit_cast<std::uint32_t>(sample); };
  EXPECT_TRUE(std::ranges::equal(result.samples, input, {}, bits, bits));
}

TEST(Declicker, CleanAndRemovedAddUpToTheInput) {
  const Samples input = with_clicks(music(1), 5);
  const Samples removed = repair(input, {.output_removed = true}).samples;
  EXPECT_GT(std::ranges::count(removed, 0.0F), 0.98 * rate);
  EXPECT_LT(error_db(input, mixed(repair(input).samples, removed)), -120);
}

TEST(Declicker, LeavesSharpSoundsAlone) {
  const Samples room = noise(2, rate, 2, 0.0003F);
  const auto wave = [&](double hertz, auto shape) {
    Samples samples = room;
    for (std::size_t i = 0; i < samples.size(); ++i)
      samples[i] += 0.3 * shape(std::fmod(i * hertz / rate, 1.0));
    return samples;
  };
  const Samples castanets = hits({0.2, 0.45, 0.52, 0.59, 1.1, 1.6}, 2, rate, 3);
  Samples coarse = tone(41, 2, rate, 0.05F);
  for (float& sample : coarse) sample = std::round(sample * 128) / 128;
  Samples rectified = tone(110, 2, rate);
  for (float& sample : rectified) sample = std::max(sample, 0.0F);
  const std::pair<const char*, Samples> sounds[] = {
      {"dry castanets", castanets},
      {"castanets over music", mixed(music(2), castanets)},
      {"low voice", mixed(voice(85, 2, rate), room)},
      {"high voice", voice(230, 2, rate)},
      {"brass", wave(116.5, [](double phase) { return std::exp(-std::pow((phase - 0.5) * 80, 2)); })},
      {"sawtooth", wave(55.3, [](double phase) { return 2 * phase - 1; })},
      {"square", wave(110.3, [](double phase) { return phase < 0.5 ? 1 : -1; })},
      {"hiss", noise(2, rate, 4)},
      {"eight bits", coarse},
      {"rectified", rectified}};
  for (const auto& [name, audio] : sounds) EXPECT_EQ(repair(audio).repairs.size(), 0U) << name;
}

TEST(Declicker, RaisingTheSensitivityOnlyAddsRepairs) {
  const Samples input = with_clicks(
      mixed(mixed(music(1.5), scaled(voice(120, 1.5, rate), 0.3F)), hits({0.3, 0.6, 0.9, 1.2}, 1.5, rate, 1)),
      60, rate, 0.002);
  std::set<std::int64_t> earlier;
  std::set<std::size_t> counts;
  for (int tenths = 0; tenths <= 10; ++tenths) {
    std::set<std::int64_t> starts;
    for (const Repair& repair : repair(input, {.sensitivity = tenths / 10.0}).repairs)
      starts.insert(repair.start_frame);
    EXPECT_TRUE(std::ranges::includes(starts, earlier)) << tenths;
    counts.insert(starts.size());
    earlier = starts;
  }
  EXPECT_GE(counts.size(), 5U);
}

TEST(Declicker, RecoversFromBadSamples) {
  const Samples clean = music(1);
  const Samples input = with_clicks(clean, 10);
  constexpr float largest = std::numeric_limits<float>::max();
  for (const float bad : {std::nanf(""), HUGE_VALF, -HUGE_VALF, largest, -largest, 1e-42F, 1.0F}) {
    for (const int length : {1, 50, 8000}) {
      Samples damaged = input;
      std::fill_n(damaged.begin() + rate / 4, length, bad);
      const Samples output = repair(damaged, {.sensitivity = 1}, {rate, 1}, length == 50).samples;
      ASSERT_TRUE(all_finite(output)) << bad;
      const auto late = [](const Samples& samples) {
        return Samples(samples.begin() + rate / 2, samples.end());
      };
      EXPECT_GT(gain_db(late(clean), late(input), late(output)), 15) << bad << " for " << length;
    }
  }
}

// Under the sanitizers, this is the test of every bound.
TEST(Declicker, SurvivesRandomDamageAtRandomSettings) {
  std::mt19937 random(3);
  for (int round = 0; round < 40; ++round) {
    const int sample_rate = std::array{8000, 8499, 11025, 22050, 48000}[random() % 5];
    Samples input = music(0.5, sample_rate);
    for (auto faults = random() % 300; faults > 0; --faults) {
      const std::size_t start = random() % input.size();
      const std::size_t length =
          std::min<std::size_t>(1 + random() % (2U << random() % 10), input.size() - start);
      const float factor = std::array{0.0F, 0.0F, 0.01F, -1.0F, 8.0F}[random() % 5];
      for (float& sample : std::span(input).subspan(start, length)) sample *= factor;
    }
    const DeclickSettings settings{1, std::chrono::milliseconds(random() % 51), round % 2 == 0};
    const Repaired result = repair(input, settings, {sample_rate, 1}, round % 3 == 0);
    ASSERT_TRUE(all_finite(result.samples)) << round;
    for (const Repair& repair : result.repairs) {
      ASSERT_TRUE(repair.start_frame >= 0 && repair.frames > 0 &&
                  repair.start_frame + repair.frames <= std::ssize(input));
    }
  }
}

TEST(Declicker, RefusesSettingsOutOfRange) {
  EXPECT_THROW(Declicker({rate, 1}, {.sensitivity = 1.1}), std::invalid_argument);
  EXPECT_THROW(Declicker({rate, 1}, {.max_gap = 51ms}), std::invalid_argument);
  EXPECT_THROW(Declicker({rate, 1}, {.max_gap = -1ns}), std::invalid_argument);
  EXPECT_THROW(Declicker({rate, 65}), std::invalid_argument);
  EXPECT_FALSE(Declicker({rate, 1}).set_sensitivity(std::nan("")));
}

}  // namespace
}  // namespace tsm::testing::repair
