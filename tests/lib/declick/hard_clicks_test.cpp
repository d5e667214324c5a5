#include "repair.h"

namespace tsm::testing::repair {
namespace {

Samples with_ticks(Samples samples, double per_second, int width, float height, int sample_rate = rate) {
  std::mt19937 random(5);
  const auto uniform = [&] { return static_cast<float>(random()) / static_cast<float>(std::mt19937::max()); };
  for (std::size_t start = 0; start + width < samples.size(); ++start) {
    if (uniform() * static_cast<float>(sample_rate) >= per_second) continue;
    const float tick = height * (2 * uniform() - 1);
    for (int i = 0; i < width; ++i) samples[start + i] += tick;
  }
  return samples;
}

TEST(HardClicks, DenseCrackleIsRepaired) {
  const Samples clean = music(0.7);
  for (const auto& [per_second, width] : {std::pair{300, 1}, {1000, 1}, {2500, 1}, {700, 3}}) {
    const Samples damaged = with_ticks(clean, per_second, width, 0.08F);
    EXPECT_GT(gain_db(clean, damaged, repair(damaged).samples), 10) << per_second;
  }
}

TEST(HardClicks, TheFirstAndLastSamplesAreRepaired) {
  const Samples whole = music(0.3);
  const Samples clean(whole.begin() + 1234, whole.end());
  for (const Samples& click : {Samples{0.3F}, Samples{0.3F, -0.25F, 0.1F, 0.12F, -0.08F, 0.03F}}) {
    for (const int distance : {0, 1, 5, 20, 70}) {
      for (const std::ptrdiff_t start :
           {std::ptrdiff_t{distance}, std::ssize(clean) - std::ssize(click) - distance}) {
        Samples damaged = clean;
        for (int i = 0; i < std::ssize(click); ++i) damaged[start + i] += click[i];
        EXPECT_GT(gain_db(clean, damaged, repair(damaged).samples), 15) << click.size() << " at " << start;
      }
    }
  }
}

TEST(HardClicks, AStreamCutOutOfASoundOrStartingWithAHitIsLeftAlone) {
  const Samples audio = mixed(music(0.5), voice(110, 0.5, rate));
  for (int start = 1000; start < 9000; start += 617) {
    EXPECT_TRUE(repair({audio.begin() + start, audio.begin() + 2 * start + 500}).repairs.empty()) << start;
  }
  EXPECT_TRUE(repair(hits({0}, 0.2, rate, 1)).repairs.empty());
}

TEST(HardClicks, NarrowBandAudioThatWasUpsampledIsRepaired) {
  for (const int low_rate : {8000, 16000}) {
    const int factor = 48000 / low_rate;
    const Samples clean = music(1, low_rate);
    for (const Samples& damaged :
         {with_clicks(clean, 10, low_rate, 0.15), with_ticks(clean, 150, 1, 0.3F, low_rate)}) {
      const Samples input = upsampled(damaged, factor);
      EXPECT_GT(gain_db(upsampled(clean, factor), input, repair(input, {}, {48000, 1}).samples), 6)
          << low_rate;
    }
  }
}

TEST(HardClicks, TwoOnEitherSideOfABlocksEdgeAreBothRepaired) {
  const Samples clean = music(0.3);
  for (int first = 4370; first < 4400; first += 6) {
    Samples damaged = clean;
    for (const int start : {first, first + 32}) {
      for (int i = 0; i < 24; ++i) damaged[start + i] += 0.3 * std::exp(-i / 8.0) * std::cos(0.8 * i);
    }
    EXPECT_GT(gain_db(clean, damaged, repair(damaged).samples), 10) << first;
  }
}

TEST(HardClicks, SynthesizerPulsesAreLeftAlone) {
  for (const double hertz : {32.7, 49.0, 65.4, 131.0}) {
    for (const double width : {0.01, 0.2}) {
      Samples bass = noise(0.7, rate, 1, 1e-4F);
      double filtered = 0;
      for (std::size_t i = 0; i < bass.size(); ++i) {
        const double time = static_cast<double>(i) / rate;
        filtered += 0.5 * ((std::fmod(0.3 + hertz * time, 1.0) < width ? 0.4 : 0) - filtered);
        bass[i] += filtered * std::exp(-time);
      }
      EXPECT_TRUE(repair(bass).repairs.empty()) << hertz << " " << width;
    }
  }
}

TEST(HardClicks, TheLullBeforeEachPulseOfABassIsNoDropout) {
  for (const int period : {670, 1100}) {
    Samples bass = noise(1, rate, 1, 3e-4F);
    for (std::size_t i = 0; i < bass.size(); ++i) {
      const double age = static_cast<double>(i % period);
      const double swing = 0.15 * std::sin(age / 40) + 0.3 * std::exp(-age / 12) * std::cos(age);
      if (age < period - 130) bass[i] += swing * (0.6 + 0.4 * std::sin(static_cast<double>(i) / 900));
    }
    // The first period has none before it to be compared with.
    const auto is_later_dropout = [=](const Repair& repair) {
      return repair.kind == Repair::Kind::dropout && repair.start_frame > period;
    };
    EXPECT_EQ(std::ranges::count_if(repair(bass).repairs, is_later_dropout), 0) << period;
  }
}

TEST(HardClicks, RainIsLeftAlone) {
  std::mt19937 random(9);
  const auto uniform = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
  Samples rain = noise(2, rate, 1, 0.004F);
  const Samples splash = noise(2, rate, 2, 0.5F);
  for (int drop = 0; drop < 200; ++drop) {
    const auto start = static_cast<int>(uniform() * 1.98 * rate);
    const double height = 0.2 * std::pow(0.1, uniform());
    const double angle = 0.2 + uniform();
    for (int i = 0; i < 700; ++i)
      rain[start + i] += height * std::exp(-i / 90.0) * (std::sin(angle * i) + splash[start + i]);
  }
  EXPECT_TRUE(repair(rain).repairs.empty());
}

TEST(HardClicks, TheLastBitOfAFadeIsLeftAlone) {
  Samples fade = noise(1, rate, 1, 1);
  for (std::size_t i = 0; i < fade.size(); ++i)
    fade[i] = std::round(fade[i] * 8 * std::exp(-4.0 * i / rate)) / 32768;
  EXPECT_TRUE(repair(fade).repairs.empty());
}

TEST(HardClicks, TheLevelOfTheRecordingDoesNotMatter) {
  for (const float gain : {1e-3F, 100.0F}) {
    const Samples clean = scaled(music(0.5), gain);
    const Samples damaged = scaled(with_clicks(music(0.5), 10), gain);
    EXPECT_GT(gain_db(clean, damaged, repair(damaged).samples), 12) << gain;
  }
}

}  // namespace
}  // namespace tsm::testing::repair
