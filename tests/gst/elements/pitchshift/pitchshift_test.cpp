#include <gtest/gtest.h>

#include <cmath>

#include "harness.h"
#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/pitch_shifter.h"

namespace tsm::testing {
namespace {

double value_of(const Harness& harness, const char* property) {
  double value = 0;
  g_object_get(harness.element(), property, &value, nullptr);
  return value;
}

double hertz_between(const Samples& samples, double from, double to) {
  return dominant_hertz(between(samples, from, to, 48000), 48000);
}

TEST(Pitchshift, SemitonesAndPitchAreTwoViewsOfOneValue) {
  Harness harness("pitchshift");
  int notices = 0;
  const auto count = +[](GObject*, GParamSpec*, gpointer counter) { ++*static_cast<int*>(counter); };
  g_signal_connect(harness.element(), "notify::pitch", G_CALLBACK(count), &notices);
  harness.set("semitones", -12.0);
  EXPECT_EQ(value_of(harness, "pitch"), 0.5);
  EXPECT_EQ(notices, 1);
  harness.set("pitch", 1.5);
  EXPECT_NEAR(value_of(harness, "semitones"), 7.01955, 1e-5);
  harness.set("semitones", 0.71);
  EXPECT_EQ(value_of(harness, "semitones"), 0.71);
  harness.run(tone(440, 0.1, 48000));
}

TEST(Pitchshift, TempoRateAndPitchMeanWhatTheyDoInSoundTouchsElement) {
  struct Case {
    const char* properties;
    double speed;
    double pitch;
  };
  for (const Case& c :
       {Case{"semitones=12", 1, 2}, Case{"tempo=2", 2, 1}, Case{"rate=0.8", 0.8, 0.8},
        Case{"pitch=1.5 tempo=0.5 rate=1.2", 0.6, 1.8}, Case{"pitch=0.1 rate=10 tempo=0.1", 1, 1}}) {
    Harness harness(std::string("pitchshift ") + c.properties);
    const Samples& output = harness.run(tone(1000, 0.6, 48000));
    EXPECT_EQ(output.size(), std::llround(28800 / c.speed)) << c.properties;
    EXPECT_NEAR(hertz_between(output, 0.05, 0.25), 1000 * c.pitch, 1) << c.properties;
  }
}

TEST(Pitchshift, LeavesTheOutputRateToTheSinkAndMakesUpTheRest) {
  Harness harness("pitchshift output-rate=2 semitones=12");
  harness.start({}, time_segment(0, -1, 3));
  harness.feed(tone(500, 0.9, 48000));
  harness.end();
  EXPECT_EQ(harness.output.samples.size(), 28800);
  EXPECT_NEAR(hertz_between(harness.output.samples, 0.1, 0.5), 1000, 1);
  const GstSegment& segment = harness.output.segment();
  EXPECT_EQ(segment.rate, 2);
  EXPECT_EQ(segment.applied_rate, 1.5);
}

TEST(Pitchshift, HandsItsVoiceSettingsToTheLibrary) {
  const Samples input = voice(130, 0.3, 16000);
  const std::vector<std::pair<std::string, PitchSettings>> cases{
      {"pitch=1.5 preserve-formants=true", {.shift = {1.5, true}}},
      {"formant-semitones=12 low-latency=true", {.shift = {1, false, 2}, .low_latency = true}},
      {"pitch=1.5 method=psola", {.shift = {1.5}, .method = PitchMethod::psola}},
      {"pitch=1.5 rate=2 method=spectral", {.shift = {3, true, 2, {2, 1}}, .method = PitchMethod::spectral}},
  };
  for (const auto& [properties, settings] : cases) {
    Harness harness("pitchshift " + properties);
    PitchShifter shifter({16000, 1}, settings);
    EXPECT_TRUE(harness.run(input, {.rate = 16000}) == process(shifter, 1, input)) << properties;
  }
}

TEST(Pitchshift, JoinsGaplessTracksWithoutAStep) {
  constexpr int rate = 48000;
  const Samples input = tone(440, 1.3, rate);
  for (const char* semitones : {"-12", "-3", "-0.32", "2", "7"}) {
    Harness harness(std::string("pitchshift semitones=") + semitones);
    harness.send_caps({.rate = rate});
    constexpr std::size_t track = 20011;
    for (std::size_t at = 0; at + track < input.size(); at += track) {
      GstSegment segment = time_segment();
      segment.base = at * GST_SECOND / rate;
      harness.send_segment(segment);
      harness.feed(std::span(input).subspan(at, track));
    }
    harness.end();
    const auto largest_step = [&](std::size_t from, std::size_t to) {
      const Samples& output = harness.output.samples;
      float largest = 0;
      for (std::size_t i = from; i < to; ++i)
        largest = std::max(largest, std::abs(output.at(i + 1) - output[i]));
      return largest;
    };
    EXPECT_LT(largest_step(track / 2, 5 * track / 2), 1.5 * largest_step(track / 4, track / 2)) << semitones;
  }
}

TEST(Pitchshift, FollowsAControllerWithoutAClickOrALostFrame) {
  const Samples input = tone(400, 2, 48000);
  for (const char* formants : {"false", "true"}) {
    Harness harness(std::string("pitchshift preserve-formants=") + formants);
    control(harness.element(), "semitones", {{0, 0}, {0.3, 0}, {0.8, -12}, {1.3, -12}, {1.301, 7}, {2, 7}});
    const Samples& output = harness.run(input, {}, 4800);
    EXPECT_EQ(output.size(), input.size());
    EXPECT_TRUE(std::equal(input.begin(), input.begin() + 14400, output.begin()));
    EXPECT_NEAR(hertz_between(output, 0.9, 1.2), 200, 0.5);
    EXPECT_NEAR(hertz_between(output, 1.4, 1.9), 599.3, 0.5);
    // A fifth up bends the wave 2.25 times as much; a sudden jump to it would bend it 20 times as much.
    EXPECT_LT(sharpest_bend(between(output, 0, 1.9, 48000)), 4 * sharpest_bend(input)) << formants;
  }
}

TEST(Pitchshift, NamesTheLimitWhenTempoAndPitchLieTooFarApart) {
  Harness harness("pitchshift tempo=32 pitch=0.1");
  harness.run(tone(440, 0.1, 48000));
  EXPECT_NE(harness.bus.error().find("factor of 128"), std::string::npos) << harness.bus.error();
}

}  // namespace
}  // namespace tsm::testing
