// Time maps that delay, insert and cut.
#include <gtest/gtest.h>

#include <algorithm>

#include "beeps.h"
#include "harness.h"
#include "pipeline.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

// A delay of 0.5 s, the input from 1 to 1.5 s cut, and 1 s inserted at 2 s. Three seconds become four.
constexpr const char* edit_list = "0 0.5\n1 1.5\n1.5 1.5\n2 2\n2 3\n";

class Edits : public ::testing::Test {
 protected:
  static void expect_beeps(const Samples& sound, const std::vector<double>& times) {
    const auto heard = beep_times(sound);
    ASSERT_EQ(heard.size(), times.size());
    for (std::size_t i = 0; i < times.size(); ++i) EXPECT_NEAR(heard[i], times[i], 0.012);
  }

  ScratchFolder folder_;
  const std::string map_ = folder_.write("map.txt", edit_list);
  const Samples input_ = beeps({0.5, 1.25, 1.75, 2.5}, 3);
};

TEST_F(Edits, TheAudioFollowsThemAndIsUntouchedBetweenTheJoins) {
  Harness harness("tsmstretch");
  harness.set("time-map", map_);
  const Samples loud = decode(encode(scaled(input_, 1.17F), GST_AUDIO_FORMAT_S16), GST_AUDIO_FORMAT_S16);
  const Samples& output = harness.run(loud, {GST_AUDIO_FORMAT_S16, test_rate, 1});
  ASSERT_EQ(output.size(), 4 * test_rate);
  EXPECT_EQ(harness.output.buffers.front().running_time(), 0);
  EXPECT_EQ(harness.output.buffers.front().stream_time(), 0);
  EXPECT_EQ(harness.output.jumps(), 0);
  expect_beeps(output, {1, 1.75, 3.5});
  EXPECT_EQ(peak(between(output, 2.02, 2.98, test_rate)), 0);
  EXPECT_TRUE(
      std::ranges::equal(between(output, 0.625, 1.375, test_rate), between(loud, 0.125, 0.875, test_rate)));
}

TEST_F(Edits, ATrackThatStartsAMomentLateKeepsItsDelay) {
  Harness harness("tsmstretch");
  harness.set("time-map", map_);
  harness.start(mono);
  harness.stamp_from(seconds(0.005));
  harness.feed(between(input_, 0.005, 3, test_rate));
  harness.end();
  EXPECT_EQ(harness.output.frames, 4 * test_rate - 80);
  EXPECT_EQ(harness.output.jumps(), 0);
  EXPECT_EQ(harness.output.buffers.back().end(), seconds(4));
}

TEST_F(Edits, AnInsertAtAGapPlaysOnce) {
  Harness harness("tsmstretch");
  harness.set("time-map", map_);
  harness.start(mono);
  harness.feed(between(input_, 0, 2, test_rate));
  harness.send(gst_event_new_gap(seconds(2), 0));
  harness.feed(between(input_, 2, 3, test_rate));
  harness.end();
  EXPECT_EQ(harness.output.frames, 4 * test_rate);
  EXPECT_EQ(harness.output.jumps(), 0);
}

TEST_F(Edits, SeeksLandInsideInsertsAndAtJoinsAtAnyRate) {
  write_audio(folder_.path("in.wav"), "wavenc", input_, test_rate);
  Pipeline pipeline("filesrc name=file ! wavparse ! tsmstretch name=stretch ! fakesink name=out");
  pipeline.set("file", "location", folder_.path("in.wav"));
  pipeline.set("stretch", "time-map", map_);
  for (const double rate : {1.0, 2.0}) {
    for (const double target : {0.0, 0.25, 0.5, 1.5, 2.0, 2.75, 3.0, 3.25}) {
      SCOPED_TRACE(std::to_string(target) + " at " + std::to_string(rate));
      ASSERT_TRUE(pipeline.set_state(GST_STATE_PAUSED));
      EXPECT_EQ(pipeline.duration(), 4);
      ASSERT_TRUE(pipeline.seek(target, rate));
      EXPECT_NEAR(pipeline.position(), target, 1e-6);
      ASSERT_EQ(pipeline.run(), "");
      const Samples sound(
          pipeline.output.samples.begin() + pipeline.output.events_of(GST_EVENT_FLUSH_STOP).back()->frame,
          pipeline.output.samples.end());
      EXPECT_NEAR(sound.size(), (4 - target) / rate * test_rate, 1);
      EXPECT_NEAR(beep_times(sound).back(), (3.5 - target) / rate, 0.012);
      const RecordedBuffer& last = pipeline.output.buffers.back();
      EXPECT_NEAR(in_seconds(last.running_time() + last.duration), (4 - target) / rate, 1e-4);
    }
  }
}

TEST_F(Edits, PlayInReverse) {
  Harness harness("tsmstretch");
  harness.set("time-map", map_);
  harness.start(mono, time_segment(0, 3, -1));
  harness.feed_backward(input_, seconds(3));
  harness.end();
  EXPECT_EQ(harness.output.frames, 4 * test_rate);
  expect_beeps(harness.output.samples, {0.5, 2.25, 3});
}

TEST_F(Edits, AnInstantChangeAndANewProcessorCarryOnThroughThem) {
  Harness harness("tsmstretch");
  harness.set("time-map", map_);
  harness.start(mono);
  harness.feed(between(input_, 0, 1.2, test_rate));
  harness.set("low-latency", "true");
  harness.feed(between(input_, 1.2, 2.1, test_rate));
  // The output has got to 3.1 s, and from there goes back into the insert.
  harness.send_upstream(gst_event_new_instant_rate_sync_time(0.5, seconds(2.8), seconds(2.8)));
  harness.feed(between(input_, 2.1, 3, test_rate));
  harness.end();
  EXPECT_EQ(harness.output.jumps(), 0);
  EXPECT_NEAR(harness.output.frames, 5.2 * test_rate, 2);
  EXPECT_NEAR(in_seconds(harness.output.segment().time), 2.8, 1e-6);
  expect_beeps(harness.output.samples, {1, 1.75, 4.2});
}

}  // namespace
}  // namespace tsm::testing
