// Ticks as real records have them: they rise gradually, swing both ways, and lie among fainter ones.
#include "repair.h"

namespace tsm::testing::repair {
namespace {

void add_tick(Samples& samples, std::size_t place, double height, double width) {
  for (int i = -12; i <= 12; ++i) {
    const double x = i / width;
    samples[place + i] += static_cast<float>(height * (x + 0.3) * std::exp(-x * x / 2));
  }
}

// Most ticks are about as high as `height` or lower, and a few are many times that.
Samples worn(Samples samples, int count, double height, bool follows_level = false) {
  std::mt19937 random(11);
  const auto uniform = [&] { return (static_cast<double>(random()) + 1) / (std::mt19937::max() + 1.0); };
  const Samples clean = samples;
  const double level = rms(clean);
  for (int tick = 0; tick < count; ++tick) {
    const auto place = 20 + static_cast<std::size_t>(uniform() * static_cast<double>(samples.size() - 40));
    const double size = height * (std::min(1 / std::sqrt(uniform()), 20.0) - 0.8);
    const double width = 0.8 + 1.7 * uniform();
    add_tick(samples, place, (tick % 2 == 0 ? size : -size) * (follows_level ? clean[place] / level : 1),
             width);
  }
  return samples;
}

TEST(Records, CrackleIsRepairedAtTheDefaultSensitivity) {
  const Samples clean = music(1);
  for (const int count : {40, 400}) {
    for (const bool follows_level : {false, true}) {
      const Samples damaged = worn(clean, count, 0.015, follows_level);
      EXPECT_GT(gain_db(clean, damaged, repair(damaged).samples), 8) << count << " " << follows_level;
    }
  }
}

TEST(Records, TheHistoryMakesTheClassifierBolder) {
  const auto repairs_after = [](Samples samples) {
    for (int tick = 0; tick < 4; ++tick) add_tick(samples, rate * 11 / 10 + tick * 3000, 0.0028, 1);
    return std::ranges::count_if(repair(samples).repairs,
                                 [](const Repair& repair) { return repair.start_frame > rate * 1.05; });
  };
  const Samples clean = music(1.4);
  Samples damaged = worn({clean.begin(), clean.begin() + rate}, 300, 0.015);
  damaged.insert(damaged.end(), clean.begin() + rate, clean.end());
  EXPECT_GT(repairs_after(damaged), repairs_after(clean));
}

TEST(Records, HitsSurviveOnAWornRecord) {
  const Samples clean = mixed(music(1), hits({0.5, 0.7, 0.9}, 1, rate, 3));
  const Samples damaged = worn(clean, 300, 0.015);
  const Samples output = repair(damaged).samples;
  for (const double time : {0.5, 0.7, 0.9}) {
    EXPECT_LT(error_db(between(clean, time, time + 0.005, rate), between(output, time, time + 0.005, rate)),
              -10);
  }
}

}  // namespace
}  // namespace tsm::testing::repair
