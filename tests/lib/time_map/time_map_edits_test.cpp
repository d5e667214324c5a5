#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/pitch_shifter.h"
#include "tsm/stretcher.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

constexpr int edit_rate = 8000;
constexpr int edit_fade = edit_rate / 100;

// A delay, a cut, an insert, and a part that silence replaces.
const TimeMap edited_map({{0ms, 500ms},
                          {1s, 1500ms},
                          {2s, 1500ms},
                          {3s, 2500ms},
                          {3s, 4s},
                          {4s, 5s},
                          {4500ms, 5s},
                          {4500ms, 5250ms}});

StretchSettings with_edits(const TimeMap& map, Ratio tempo = {},
                           StretchMethod method = StretchMethod::automatic) {
  StretchSettings settings;
  settings.time_map = map;
  settings.tempo = tempo;
  settings.method = method;
  return settings;
}

double edit_frames(TimeMap::Time time) { return std::chrono::duration<double>(time).count() * edit_rate; }

TEST(EditByTimeMap, DelaysBitExactly) {
  const Samples input = noise(0.5, edit_rate, 1);
  Stretcher stretcher({edit_rate, 1}, with_edits(TimeMap({{0s, 1234567us}})));
  Samples expected(9877);
  expected.insert(expected.end(), input.begin(), input.end());
  EXPECT_EQ(process(stretcher, 1, input), expected);
  stretcher.reset();
  EXPECT_EQ(process(stretcher, 1, {}), Samples());
}

TEST(EditByTimeMap, LeavesAllButTheJoinsAsItWas) {
  const Samples input = noise(5, edit_rate, 2);
  Stretcher stretcher({edit_rate, 1}, with_edits(edited_map));
  const Samples output = process(stretcher, 1, input);
  ASSERT_EQ(output.size(), 46000);
  for (const auto [from, to, frames] :
       {std::array{0, 4000, 8000}, {16000, 12000, 8000}, {24000, 32000, 8000}, {36000, 42000, 4000}}) {
    EXPECT_TRUE(
        std::equal(&input[from + edit_fade], &input[from + frames - edit_fade], &output[to + edit_fade]));
  }
  EXPECT_EQ(output[12000], input[16000]);
  for (const auto& [from, to] : {std::pair{0.0, 0.5}, {2.5, 4.0}, {5.0, 5.25}}) {
    EXPECT_EQ(peak(between(output, from, to, edit_rate)), 0);
  }
  EXPECT_EQ(stretcher.output_position(40000), 46000);
  EXPECT_EQ(stretcher.input_position(45000), 39000);
}

TEST(EditByTimeMap, JoinsWithoutAClickOrADropout) {
  const Samples input = tone(100.3, 5, edit_rate);
  Stretcher stretcher({edit_rate, 1}, with_edits(edited_map));
  const Samples output = process(stretcher, 1, input);
  EXPECT_LT(sharpest_bend(between(output, 0.6, 5.7, edit_rate)), 2 * sharpest_bend(input));
  EXPECT_LE(peak(output), 0.5001);
  stretcher.reset();
  EXPECT_NEAR(process(stretcher, 1, Samples(input.size(), 0.5F))[12000 - edit_fade / 2], 0.5, 1e-6);
}

TEST(EditByTimeMap, PlacesOnsetsWhileStretchingOrShifting) {
  const TimeMap map({{1s, 0s}, {2s, 1250ms}, {2s, 2s}, {3s, 2800ms}, {4s, 2800ms}});
  const Samples input = hits({0.5, 1.4, 2.5, 3.5, 4.5}, 5, edit_rate, 1);
  Stretcher stretcher({edit_rate, 1}, with_edits(map, {5, 4}));
  PitchShifter shifter({edit_rate, 1}, {.shift = {.pitch = 0.9, .tempo = {5, 4}}, .time_map = map});
  for (Processor* processor : std::initializer_list<Processor*>{&stretcher, &shifter}) {
    const Samples output = process(*processor, 1, input);
    ASSERT_EQ(output.size(), 28800);
    double share = 0;
    for (const double time : {0.5, 2.4, 3.2}) {
      const double own =
          std::pow(rms(between(output, time - 0.03, time + 0.07, edit_rate)) / rms(output), 2) / 36;
      EXPECT_GT(own, 0.1);
      share += own;
    }
    EXPECT_GT(share, 0.99);
  }
}

TEST(EditByTimeMap, StartsAndEndsAnywhereWithoutAllocating) {
  Stretcher stretcher({edit_rate, 1}, with_edits(edited_map));
  const Samples input = noise(6, edit_rate, 3);
  Samples block(700);
  for (TimeMap::Time start = -500ms; start < 5s; start += 250ms) {
    for (TimeMap::Time end = start + 250ms; end <= 5s; end += 250ms) {
      const auto before = allocation_count();
      stretcher.reset_at(std::llround(edit_frames(start)));
      std::size_t made = 0;
      for (auto rest = std::span(input).first(std::llround(edit_frames(end - start))); !rest.empty();) {
        rest = rest.subspan(stretcher.write(rest));
        made += stretcher.read(block);
      }
      stretcher.finish();
      while (const std::size_t frames = stretcher.read(block)) made += frames;
      ASSERT_EQ(allocation_count(), before);
      ASSERT_EQ(made, std::llround(edit_frames(edited_map.output_time(end, {}) -
                                               edited_map.earliest_output_time(start, {}))));
    }
  }
}

TEST(EditByTimeMap, KeepsToRandomMapsInAnyBlocks) {
  const Samples input = interleave({noise(1, edit_rate, 4), tone(300, 1, edit_rate)});
  for (unsigned seed = 0; seed < 40; ++seed) {
    std::mt19937 random(seed);
    std::vector<TimeMap::KeyPoint> points;
    for (TimeMap::KeyPoint point{}; point.input < 900ms; points.push_back(point)) {
      const std::chrono::microseconds step(8 + random() % (random() % 2 == 0 ? 300 : 60000));
      const unsigned kind = random() % 4;
      if (kind != 0) point.input += step;
      if (kind != 1) point.output += kind == 2 && seed % 2 == 0 ? step * 9 / 8 : step;
    }
    const TimeMap map(points);
    Stretcher stretcher({edit_rate, 2}, with_edits(map, {}, StretchMethod::resample));
    const Samples output = process(stretcher, 2, input, 37);
    EXPECT_NEAR(static_cast<double>(output.size()) / 2, edit_frames(map.output_time(1s, {})), 1.01) << seed;
    stretcher.reset();
    EXPECT_EQ(process_in_random_blocks(stretcher, 2, input, seed), output) << seed;
  }
}

}  // namespace
}  // namespace tsm::testing
