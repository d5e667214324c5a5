#include "tsm/time_map.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/stretcher.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

const TimeMap bent({{1s, 1s}, {2s, 3s}, {4s, 3500ms}});

StretchSettings along(const TimeMap& map, Ratio tempo, StretchMethod method = StretchMethod::resample) {
  StretchSettings settings;
  settings.time_map = map;
  settings.tempo = tempo;
  settings.method = method;
  return settings;
}

TEST(TimeMap, TranslatesBothWays) {
  const std::vector<TimeMap::KeyPoint> pairs{{-2s, -1s}, {0s, 0s}, {1500ms, 2s}, {4s, 3500ms}, {6s, 4500ms}};
  for (const auto& [input, output] : pairs) {
    EXPECT_EQ(bent.output_time(input, {2, 1}), output);
    EXPECT_EQ(bent.input_time(output, {2, 1}), input);
  }
  EXPECT_EQ(bent.output_time(TimeMap::Time::max(), {1, 2}), TimeMap::Time::max());
}

TEST(TimeMap, RunsStraightToAFirstPointThatIsOnNeitherAxis) {
  const TimeMap map({{4s, 6s}});
  EXPECT_TRUE(map.is_continuous());
  EXPECT_EQ(map.output_time(2s, {}), 3s);
}

TEST(TimeMap, TranslatesAcrossInsertsAndCuts) {
  const TimeMap map({{0s, 2s}, {1s, 3s}, {5s, 3s}, {6s, 4s}, {6s, 7s}});
  EXPECT_FALSE(map.is_continuous());
  EXPECT_EQ(map.output_time(0s, {}), 2s);
  EXPECT_EQ(map.earliest_output_time(0s, {}), 0s);
  EXPECT_EQ(map.output_time(4s, {}), 3s);
  EXPECT_EQ(map.output_time(6s, {}), 7s);
  EXPECT_EQ(map.earliest_output_time(6s, {}), 4s);
  EXPECT_EQ(map.earliest_output_time(8s, {2, 1}), 8s);
  EXPECT_EQ(map.input_time(1s, {}), 0s);
  EXPECT_EQ(map.input_time(3s, {}), 5s);
  EXPECT_EQ(map.input_time(5s, {}), 6s);
  for (const auto time : {-1s, 0s, 5s, 6s, 9s}) EXPECT_FALSE(map.cuts(time));
  for (const auto time : {1s, 4s}) EXPECT_TRUE(map.cuts(time));
  EXPECT_TRUE(TimeMap({{2s, 0s}}).cuts(0s));
}

TEST(TimeMap, IsDelayedEitherWay) {
  const Ratio tempo(2, 1);
  for (const TimeMap& map : {TimeMap(), bent, TimeMap({{0s, 0s}, {1s, 0s}, {2s, 1s}, {2s, 4s}})}) {
    for (const TimeMap::Time delay : {-9000ms, -2000ms, -1000ms, 0ms, 1500ms}) {
      const TimeMap moved = map.delayed(delay, tempo);
      for (TimeMap::Time time{}; time < 30s; time += 250ms) {
        ASSERT_EQ(moved.output_time(time, tempo), std::max(map.output_time(time, tempo) + delay, 0ns));
      }
    }
  }
  EXPECT_THROW((void)bent.delayed(TimeMap::Time::min(), tempo), std::invalid_argument);
}

TEST(TimeMap, RefusesPointsThatCannotBePlayed) {
  EXPECT_THROW(TimeMap({{2s, 2s}, {2s, 2s}}), std::invalid_argument);
  EXPECT_THROW(TimeMap({{2s, 2s}, {1s, 3s}}), std::invalid_argument);
  EXPECT_THROW(TimeMap({{33s, 1s}}), std::invalid_argument);
  EXPECT_THROW(TimeMap({{TimeMap::Time::min(), 1s}}), std::invalid_argument);
}

TEST(StretchByTimeMap, PutsEachOnsetWhereTheMapSays) {
  const Samples input = hits({0.5, 1.5, 3, 4.5}, 5, 16000, 1);
  for (const StretchMethod method : {StretchMethod::automatic, StretchMethod::resample}) {
    Stretcher stretcher({16000, 1}, along(bent, {2, 1}, method));
    const Samples output = process(stretcher, 1, input);
    EXPECT_EQ(output.size(), 4 * 16000);
    EXPECT_TRUE(std::equal(input.begin(), input.begin() + 16000, output.begin()));
    double energy = 0;
    for (const double time : {0.5, 2.0, 3.25, 3.75}) {
      const Signal hit = between(output, time - 0.03, time + 0.07, 16000);
      energy += std::pow(rms(hit), 2) * static_cast<double>(hit.size());
    }
    EXPECT_GT(energy, 0.999 * std::pow(rms(output), 2) * static_cast<double>(output.size()));
  }
}

TEST(StretchByTimeMap, JoinsTheMapWhereASeekLandsAndTakesAPlayersSpeed) {
  Stretcher stretcher({8000, 1}, along(bent, {2, 1}));
  const auto length_from = [&](double start) {
    stretcher.reset_at(std::llround(start * 8000));
    return static_cast<double>(process(stretcher, 1, Samples(std::llround((5 - start) * 8000))).size()) /
           8000;
  };
  EXPECT_EQ(length_from(-1), 4.5);
  EXPECT_EQ(length_from(1.5), 2);
  EXPECT_EQ(length_from(4), 0.5);
  EXPECT_EQ(length_from(4.5), 0.25);
  ASSERT_TRUE(stretcher.set_tempo({2, 1}, {4, 1}));
  EXPECT_EQ(length_from(1.5), 0.5);
  EXPECT_FALSE(stretcher.set_tempo({}, {33, 1}));
}

TEST(StretchByTimeMap, StaysOnADenseMapWhosePointsLieBetweenFrames) {
  std::vector<TimeMap::KeyPoint> points;
  TimeMap::KeyPoint point{};
  for (int i = 0; i < 3000; ++i) {
    point.input += i % 3 == 0 ? 7us : 1013us;
    point.output += i % 3 == 0 ? 30us : 701us + 100us * (i % 5);
    points.push_back(point);
  }
  const TimeMap map(points);
  Stretcher stretcher({44100, 1}, along(map, {3, 2}));
  const std::chrono::duration<double> length = map.output_time(3s, {3, 2});
  EXPECT_EQ(process(stretcher, 1, Samples(3 * 44100)).size(), std::llround(length.count() * 44100));
}

}  // namespace
}  // namespace tsm::testing
