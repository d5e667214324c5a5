// Segment rates, reverse play and instant rate changes.
#include <gtest/gtest.h>

#include "beeps.h"
#include "harness.h"
#include "pipeline.h"
#include "support/measures.h"
#include "upstream.h"

namespace tsm::testing {
namespace {

double rate_property(const Harness& harness) {
  gdouble rate = 0;
  g_object_get(harness.element(), "rate", &rate, nullptr);
  return rate;
}

void change_rate_instantly(Harness& harness, double multiplier, double running_time, double upstream_time) {
  harness.send(gst_event_new_instant_rate_change(multiplier, GST_SEGMENT_FLAG_NONE));
  harness.send_upstream(
      gst_event_new_instant_rate_sync_time(multiplier, seconds(running_time), seconds(upstream_time)));
}

TEST(SegmentRate, IsAppliedAsScaletempoAppliesIt) {
  Harness harness("tsmstretch");
  Upstream upstream(harness);
  GstSegment segment = time_segment(4, 10, 2);
  segment.base = seconds(1);
  segment.applied_rate = 1.5;
  harness.start(mono, segment);
  EXPECT_EQ(rate_property(harness), 2);
  harness.feed(tone(440, 1, test_rate));
  harness.end();

  const GstSegment& output = harness.output.segment();
  EXPECT_EQ(output.rate, 1);
  EXPECT_EQ(output.applied_rate, 3);
  EXPECT_EQ(output.start, seconds(4));
  EXPECT_EQ(output.time, seconds(4));
  EXPECT_EQ(output.base, seconds(1));
  EXPECT_EQ(output.stop, seconds(7));
  EXPECT_EQ(harness.output.buffers.back().end(), seconds(4.5));
  EXPECT_NEAR(dominant_hertz(harness.output.samples, test_rate), 440, 1);
  EXPECT_EQ(duration_of(harness), 10);
  EXPECT_EQ(position_of(harness), 5.5);
}

TEST(SegmentRate, MultipliesTheTempo) {
  Harness harness("tsmstretch tempo=0.5");
  harness.start(mono, time_segment(1, 2, 4));
  harness.feed(Samples(test_rate));
  harness.end();
  EXPECT_EQ(harness.output.frames, test_rate / 2);
  EXPECT_EQ(harness.output.segment().start, seconds(2));
  EXPECT_EQ(harness.output.segment().stop, seconds(2.5));
  EXPECT_EQ(position_of(harness), 4);
}

TEST(SegmentRate, PastTheLimitIsAnError) {
  Harness harness("tsmstretch");
  harness.start(mono, time_segment(0, -1, 1000));
  EXPECT_EQ(harness.feed(Samples(1000)), GST_FLOW_ERROR);
  EXPECT_NE(harness.bus.error().find("128"), std::string::npos) << harness.bus.error();
}

TEST(Fault, Scaletempo_GapsMoveWithTheRate) {
  for (const auto& [description, rate] : {std::pair{"tsmstretch", 2.0}, {"tsmstretch tempo=2", 1.0}}) {
    Harness harness(description);
    harness.start(mono, time_segment(0, -1, rate));
    harness.feed(tone(440, 1, test_rate));
    harness.send(gst_event_new_gap(seconds(1), seconds(1)));
    harness.stamp_from(seconds(2));
    harness.feed(tone(440, 1, test_rate));
    harness.end();

    const RecordedEvent& gap = *harness.output.events_of(GST_EVENT_GAP).at(0);
    GstClockTime start = 0;
    GstClockTime duration = 0;
    gst_event_parse_gap(gap.event.get(), &start, &duration);
    EXPECT_EQ(start, seconds(0.5));
    EXPECT_EQ(duration, seconds(0.5));
    EXPECT_EQ(gap.frame, test_rate / 2);
    EXPECT_EQ(harness.output.buffers.back().end(), seconds(1.5));
  }
}

TEST(Fault, Scaletempo_ARisingSweepFallsInReverse) {
  for (const double rate : {-1.0, -2.0}) {
    Harness harness("tsmstretch");
    harness.start(mono, time_segment(1, 3, rate));
    harness.feed_backward(sweep(300, 3000, 2, test_rate), seconds(3), 300);
    harness.end();

    const double length = -2 / rate;
    ASSERT_EQ(harness.output.frames, length * test_rate);
    double hertz = 3100;
    for (int part = 0; part < 10; ++part) {
      const Signal piece =
          between(harness.output.samples, length * part / 10, length * (part + 1) / 10, test_rate);
      EXPECT_LT(dominant_hertz(piece, test_rate), hertz);
      hertz = dominant_hertz(piece, test_rate);
    }
    EXPECT_EQ(harness.output.jumps(), 0);
    EXPECT_EQ(harness.output.segment().rate, 1);
    EXPECT_EQ(harness.output.segment().applied_rate, rate);
    EXPECT_EQ(harness.output.buffers.front().running_time(), 0);
    EXPECT_EQ(harness.output.buffers.front().stream_time(), seconds(3));
    EXPECT_EQ(position_of(harness), 1);
  }
}

TEST(Reverse, TurnsRoundThePiecesThatADemuxerSends) {
  const Samples input = noise(1, test_rate, 1);
  Harness harness("tsmstretch");
  harness.start(mono, time_segment(0, 1, -1));
  for (int piece = 3; piece >= 0; --piece) {
    harness.stamp_from(seconds(piece * 0.25));
    harness.feed(between(input, piece * 0.25, (piece + 1) * 0.25, test_rate), 160);
  }
  harness.end();
  EXPECT_EQ(harness.output.samples, Samples(input.rbegin(), input.rend()));
  EXPECT_EQ(harness.output.jumps(), 0);
}

TEST(InstantRate, SendsTheSegmentThatASinkTurnsBackIntoRateOne) {
  for (const double multiplier : {2.0, 0.72}) {
    Harness harness("tsmstretch");
    Upstream upstream(harness);
    const Samples input = beeps({0.5, 1.6, 2.4}, 3);
    harness.start(mono);
    harness.feed(between(input, 0, 1.2, test_rate), 320);
    change_rate_instantly(harness, multiplier, 1, 1);
    harness.feed(between(input, 1.2, 3, test_rate), 320);
    harness.end();

    EXPECT_FALSE(harness.output.events_of(GST_EVENT_INSTANT_RATE_CHANGE).empty());
    EXPECT_EQ(GST_EVENT_TYPE(upstream.events.back().get()), GST_EVENT_INSTANT_RATE_SYNC_TIME);
    const GstSegment& segment = harness.output.segment();
    EXPECT_EQ(segment.rate * multiplier, 1);
    EXPECT_EQ(segment.applied_rate, multiplier);
    EXPECT_EQ(segment.base, seconds(1));
    EXPECT_EQ(segment.position, segment.start);
    EXPECT_NEAR(in_seconds(segment.time), 1, 1e-6);
    EXPECT_EQ(rate_property(harness), multiplier);

    EXPECT_EQ(harness.output.jumps(), 0);
    EXPECT_NEAR(in_seconds(harness.output.buffers.back().end()), 1 + 2 / multiplier, 0.001);
    const auto heard = beep_times(harness.output.samples);
    ASSERT_EQ(heard.size(), 3);
    EXPECT_NEAR(heard[1], 1 + 0.6 / multiplier, 0.012);
    EXPECT_NEAR(heard[2], 1 + 1.4 / multiplier, 0.012);
  }
}

TEST(InstantRate, MakesNoClickAndIgnoresARepeat) {
  const Samples input = tone(211, 3, test_rate);
  Harness harness("tsmstretch");
  harness.start(mono);
  harness.feed(between(input, 0, 1.2, test_rate));
  change_rate_instantly(harness, 1.5, 1, 1);
  harness.feed(between(input, 1.2, 2, test_rate));
  change_rate_instantly(harness, 1.5, 1, 1);
  harness.feed(between(input, 2, 2.5, test_rate));
  change_rate_instantly(harness, 1, 1.8, 2.2);
  harness.feed(between(input, 2.5, 3, test_rate));
  harness.end();
  EXPECT_EQ(harness.output.events_of(GST_EVENT_SEGMENT).size(), 3);
  EXPECT_EQ(harness.output.jumps(), 0);
  EXPECT_LT(sharpest_bend(between(harness.output.samples, 0.1, 2.5, test_rate)), 2 * sharpest_bend(input));
}

TEST(InstantRate, LastsIntoTheNextTrackAndEndsAtAFlush) {
  Harness harness("tsmstretch");
  harness.start(mono);
  harness.feed(Samples(test_rate));
  change_rate_instantly(harness, 2, 1, 1);
  harness.feed(Samples(test_rate));
  GstSegment next = time_segment();
  next.base = seconds(2);
  harness.send_segment(next);
  EXPECT_EQ(harness.output.frames, 1.5 * test_rate);
  // A sink starts it at 1 + (1.25 - 1) * 2 seconds, where the first track ends.
  EXPECT_EQ(harness.output.segment().base, seconds(1.25));
  EXPECT_EQ(harness.output.segment().applied_rate, 2);

  harness.flush();
  harness.send_segment(time_segment());
  EXPECT_EQ(harness.output.segment().rate, 1);
  EXPECT_EQ(rate_property(harness), 1);
}

TEST(InstantRate, KeepsTheTrickModesOfItsSeek) {
  Pipeline pipeline("audiotestsrc num-buffers=20 ! tsmstretch ! fakesink name=out");
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PAUSED));
  constexpr int modes = GST_SEEK_FLAG_TRICKMODE | GST_SEEK_FLAG_TRICKMODE_NO_AUDIO;
  ASSERT_TRUE(gst_element_seek(pipeline.get(), 4, GST_FORMAT_TIME,
                               static_cast<GstSeekFlags>(GST_SEEK_FLAG_INSTANT_RATE_CHANGE | modes),
                               GST_SEEK_TYPE_NONE, 0, GST_SEEK_TYPE_NONE, 0));
  ASSERT_EQ(pipeline.run(), "");
  auto flags = GST_SEGMENT_FLAG_NONE;
  gst_event_parse_instant_rate_change(
      pipeline.output.events_of(GST_EVENT_INSTANT_RATE_CHANGE).at(0)->event.get(), nullptr, &flags);
  EXPECT_EQ(flags, modes);
  EXPECT_EQ(pipeline.output.segment().flags, modes);
}

TEST(InstantRate, IsAppliedOnceByTwoElementsInARow) {
  Harness downstream("tsmstretch");
  Upstream between_them(downstream);
  downstream.start(mono);
  change_rate_instantly(downstream, 2, 0, 0);

  Harness upstream("tsmstretch");
  upstream.start(mono);
  upstream.send_upstream(between_them.events.back().release());
  upstream.feed(Samples(4000));
  upstream.end();
  downstream.feed(upstream.output.samples);
  downstream.end();
  EXPECT_EQ(downstream.output.frames, 2000);
}

}  // namespace
}  // namespace tsm::testing
