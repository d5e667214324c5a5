#include <gst/check/gstharness.h>
#include <gtest/gtest.h>

#include "bus_log.h"
#include "gstreamer.h"
#include "pipeline.h"

namespace tsm::testing {
namespace {

constexpr GstClockTime no_time = GST_CLOCK_TIME_NONE;
constexpr const char* film_caps = "video/x-h264, framerate=24/1";

/// Takes the caps.
std::string caps_text(GstCaps* caps) { return own(gst_caps_to_string(own(caps).get())).get(); }

class RetimeTest : public ::testing::Test {
 protected:
  RetimeTest() {
    start_gstreamer();
    harness_ = gst_harness_new("retime");
  }
  ~RetimeTest() override { gst_harness_teardown(harness_); }

  void set(const char* property, const std::string& value) {
    gst_util_set_object_arg(G_OBJECT(harness_->element), property, value.c_str());
  }
  void start(const char* caps = film_caps) { gst_harness_set_src_caps_str(harness_, caps); }
  bool send(GstEvent* event) { return gst_harness_push_event(harness_, event) != FALSE; }
  bool send(const GstSegment& segment) { return send(gst_event_new_segment(&segment)); }

  GstFlowReturn push(GstClockTime pts, GstClockTime duration, GstClockTime dts = no_time,
                     bool delta = false) {
    GstBuffer* buffer = gst_buffer_new();
    GST_BUFFER_PTS(buffer) = pts;
    GST_BUFFER_DTS(buffer) = dts;
    GST_BUFFER_DURATION(buffer) = duration;
    if (delta) GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    return gst_harness_push(harness_, buffer);
  }

  Owned<GstBuffer> pass(GstClockTime pts, GstClockTime duration = no_time, GstClockTime dts = no_time) {
    EXPECT_EQ(push(pts, duration, dts), GST_FLOW_OK);
    return own(gst_harness_pull(harness_));
  }

  /// The last of its type among the events that came out since the last call.
  Owned<GstEvent> last(GstEventType type, GstEvent* (*pull)(GstHarness*) = gst_harness_try_pull_event) {
    Owned<GstEvent> found;
    while (auto event = own(pull(harness_))) {
      if (GST_EVENT_TYPE(event.get()) == type) found = std::move(event);
    }
    return found;
  }

  GstSegment segment() {
    GstSegment segment;
    gst_event_copy_segment(own(gst_pad_get_sticky_event(harness_->sinkpad, GST_EVENT_SEGMENT, 0)).get(),
                           &segment);
    return segment;
  }
  GstClockTime running_time(const Owned<GstBuffer>& buffer) {
    const GstSegment current = segment();
    return gst_segment_to_running_time(&current, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer.get()));
  }
  std::string caps() { return caps_text(gst_pad_get_current_caps(harness_->sinkpad)); }

  GstHarness* harness_;
  ScratchFolder folder_;
};

TEST_F(RetimeTest, ChangesNothingByDefault) {
  start();
  const auto buffer = pass(123, 45, 67);
  EXPECT_EQ(GST_BUFFER_PTS(buffer.get()), 123U);
  EXPECT_EQ(GST_BUFFER_DURATION(buffer.get()), 45U);
  EXPECT_EQ(GST_BUFFER_DTS(buffer.get()), 67U);
  EXPECT_EQ(caps(), "video/x-h264, framerate=(fraction)24/1");
}

TEST_F(RetimeTest, ScalesAllTimesAndSharesThePayload) {
  set("source-fps", "24/1");
  set("target-fps", "25/1");
  start();
  const auto input = own(gst_buffer_new_memdup("frame", 5));
  GST_BUFFER_PTS(input.get()) = seconds(2);
  GST_BUFFER_DTS(input.get()) = seconds(1);
  GST_BUFFER_DURATION(input.get()) = seconds(0.5);
  GST_BUFFER_OFFSET(input.get()) = 48;
  GST_BUFFER_FLAG_SET(input.get(), GST_BUFFER_FLAG_DELTA_UNIT);
  const auto output = own(gst_harness_push_and_pull(harness_, gst_buffer_ref(input.get())));

  EXPECT_EQ(GST_BUFFER_PTS(output.get()), seconds(1.92));
  EXPECT_EQ(GST_BUFFER_DTS(output.get()), seconds(0.96));
  EXPECT_EQ(GST_BUFFER_DURATION(output.get()), seconds(0.48));
  EXPECT_EQ(GST_BUFFER_OFFSET(output.get()), 48U);
  EXPECT_TRUE(GST_BUFFER_FLAG_IS_SET(output.get(), GST_BUFFER_FLAG_DELTA_UNIT));
  EXPECT_EQ(gst_buffer_peek_memory(output.get(), 0), gst_buffer_peek_memory(input.get(), 0));
  EXPECT_EQ(GST_BUFFER_PTS(input.get()), seconds(2));
  EXPECT_EQ(caps(), "video/x-h264, framerate=(fraction)25/1");

  const auto untimed = pass(no_time, seconds(1));
  EXPECT_EQ(GST_BUFFER_PTS(untimed.get()), no_time);
  EXPECT_EQ(GST_BUFFER_DTS(untimed.get()), no_time);
  EXPECT_EQ(GST_BUFFER_DURATION(untimed.get()), seconds(0.96));
}

TEST_F(RetimeTest, TenHoursInFramesStillTouchAndLieOnTheNewGrid) {
  set("source-fps", "25/1");
  set("target-fps", "24000/1001");
  start("video/x-raw, framerate=25/1");
  EXPECT_EQ(caps(), "video/x-raw, framerate=(fraction)24000/1001");
  GstClockTime end = no_time;
  for (guint64 frame = 900000; frame < 900010; ++frame) {
    const auto buffer = pass(frame * 40 * GST_MSECOND, 40 * GST_MSECOND);
    EXPECT_EQ(GST_BUFFER_PTS(buffer.get()), gst_util_uint64_scale_round(frame, 1001 * GST_SECOND, 24000));
    EXPECT_TRUE(end == no_time || end == GST_BUFFER_PTS(buffer.get()));
    end = GST_BUFFER_PTS(buffer.get()) + GST_BUFFER_DURATION(buffer.get());
  }
}

TEST_F(RetimeTest, ScalesSegmentsAndGapsAndKeepsTheirNumbers) {
  set("tempo", "2");
  start("text/x-raw, format=utf8");
  EXPECT_EQ(caps(), "text/x-raw, format=(string)utf8");
  GstSegment input = time_segment(2, 10, 1.5);
  input.base = seconds(6);
  GstEvent* event = gst_event_new_segment(&input);
  const guint32 number = gst_event_get_seqnum(event);
  ASSERT_TRUE(send(event));
  EXPECT_EQ(gst_event_get_seqnum(last(GST_EVENT_SEGMENT).get()), number);
  EXPECT_EQ(segment().start, seconds(1));
  EXPECT_EQ(segment().stop, seconds(5));
  EXPECT_EQ(segment().time, input.time / 2);
  EXPECT_EQ(segment().base, seconds(3));
  EXPECT_EQ(segment().rate, 1.5);

  GstClockTime start = 0;
  GstClockTime duration = 0;
  send(gst_event_new_gap(seconds(3), seconds(1)));
  gst_event_parse_gap(last(GST_EVENT_GAP).get(), &start, &duration);
  EXPECT_EQ(start, seconds(1.5));
  EXPECT_EQ(duration, seconds(0.5));

  gint64 position = 0;
  send(gst_event_new_segment_done(GST_FORMAT_TIME, static_cast<gint64>(seconds(10))));
  gst_event_parse_segment_done(last(GST_EVENT_SEGMENT_DONE).get(), nullptr, &position);
  EXPECT_EQ(position, seconds(5));
}

TEST_F(RetimeTest, MovesChaptersAndTheDurationTag) {
  set("tempo", "2");
  start();
  auto toc = own(gst_toc_new(GST_TOC_SCOPE_GLOBAL));
  GstTocEntry* chapter = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_CHAPTER, "one");
  gst_toc_entry_set_start_stop_times(chapter, 600, 800);
  gst_toc_append_entry(toc.get(), chapter);
  send(gst_event_new_toc(toc.get(), FALSE));
  GstToc* moved = nullptr;
  gst_event_parse_toc(last(GST_EVENT_TOC).get(), &moved, nullptr);
  toc = own(moved);
  gint64 start = 0;
  gint64 stop = 0;
  gst_toc_entry_get_start_stop_times(gst_toc_find_entry(moved, "one"), &start, &stop);
  EXPECT_EQ(start, 300);
  EXPECT_EQ(stop, 400);

  send(gst_event_new_tag(gst_tag_list_new(GST_TAG_DURATION, guint64{800}, nullptr)));
  const auto event = last(GST_EVENT_TAG);
  GstTagList* tags = nullptr;
  guint64 duration = 0;
  gst_event_parse_tag(event.get(), &tags);
  gst_tag_list_get_uint64(tags, GST_TAG_DURATION, &duration);
  EXPECT_EQ(duration, 400U);
}

TEST_F(RetimeTest, MovesSeeksInTimeButNotInFrames) {
  set("tempo", "2");
  start();
  for (const auto& [format, expected] : {std::pair{GST_FORMAT_TIME, 200}, {GST_FORMAT_DEFAULT, 100}}) {
    GstEvent* seek =
        gst_event_new_seek(1, format, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 100, GST_SEEK_TYPE_SET, -1);
    const guint32 number = gst_event_get_seqnum(seek);
    gst_harness_push_upstream_event(harness_, seek);
    const auto moved = last(GST_EVENT_SEEK, gst_harness_try_pull_upstream_event);
    gint64 start = 0;
    gint64 stop = 0;
    gst_event_parse_seek(moved.get(), nullptr, nullptr, nullptr, nullptr, &start, nullptr, &stop);
    EXPECT_EQ(start, expected);
    EXPECT_EQ(stop, -1);
    EXPECT_EQ(gst_event_get_seqnum(moved.get()), number);
  }
}

TEST(RetimeInAPipeline, OffersUpstreamTheRatesThatBecomeWhatDownstreamTakes) {
  const Pipeline pipeline("retime name=retime tempo=2 ! capsfilter name=filter");
  pipeline.set("filter", "caps",
               "video/x-raw, framerate={50/1, 0/1}; image/png, framerate=[2/1, 2147483647/1]");
  const auto pad = own(gst_element_get_static_pad(pipeline.element("retime").get(), "sink"));

  EXPECT_EQ(
      caps_text(gst_pad_query_caps(pad.get(), nullptr)),
      "video/x-raw, framerate=(fraction){ 25/1, 0/1 }; image/png, framerate=(fraction)[ 1/1, 2147483647/1 ]");
  const auto accepts = [&](const char* caps) {
    return gst_pad_query_accept_caps(pad.get(), own(gst_caps_from_string(caps)).get()) != FALSE;
  };
  EXPECT_TRUE(accepts("video/x-raw, framerate=25/1"));
  EXPECT_FALSE(accepts("video/x-raw, framerate=50/1"));
}

TEST_F(RetimeTest, ScalesLatency) {
  set("tempo", "0.5");
  start();
  gst_harness_set_upstream_latency(harness_, seconds(0.1));
  EXPECT_EQ(gst_harness_query_latency(harness_), seconds(0.2));
}

TEST_F(RetimeTest, FollowsATimeMapThroughSeeksAndFurtherSegments) {
  set("time-map", folder_.write("map.txt", "2 1\n4 5\n"));
  set("tempo", "2");
  start();
  EXPECT_EQ(caps(), "video/x-h264, framerate=(fraction)0/1");
  EXPECT_EQ(GST_BUFFER_PTS(pass(seconds(1)).get()), seconds(0.5));
  EXPECT_EQ(GST_BUFFER_DURATION(pass(seconds(1.5), seconds(1)).get()), seconds(1.25));
  EXPECT_EQ(GST_BUFFER_PTS(pass(seconds(6)).get()), seconds(6));

  // A loop back to the start after 3 s of input, which took 3 s.
  GstSegment again = time_segment();
  again.base = seconds(3);
  send(again);
  EXPECT_EQ(running_time(pass(seconds(2))), seconds(4));

  send(gst_event_new_flush_start());
  send(gst_event_new_flush_stop(TRUE));
  send(time_segment(3));
  EXPECT_EQ(running_time(pass(seconds(4))), seconds(2));
}

TEST_F(RetimeTest, DelaysInsertsAndCutsRawPictures) {
  const ScratchFolder folder;
  set("time-map", folder.write("map.txt", "0 0.5\n1 1.5\n1.5 1.5\n2 2\n2 3\n"));
  start("video/x-raw, framerate=4/1");
  std::vector<double> times;
  for (int frame = 0; frame < 10; ++frame) {
    ASSERT_EQ(push(seconds(frame * 0.25), seconds(0.25)), GST_FLOW_OK);
    if (const auto shown = own(gst_harness_try_pull(harness_))) {
      times.push_back(in_seconds(running_time(shown)));
      EXPECT_EQ(GST_BUFFER_DURATION(shown.get()), seconds(0.25));
    }
  }
  EXPECT_EQ(times, (std::vector{0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 3.0, 3.25}));
}

TEST_F(RetimeTest, ShortensSubtitlesAtACutAndDropsThoseInside) {
  const ScratchFolder folder;
  set("time-map", folder.write("map.txt", "10 10\n20 10\n"));
  start("text/x-raw, format=utf8");
  EXPECT_EQ(GST_BUFFER_DURATION(pass(seconds(9), seconds(3)).get()), seconds(1));
  ASSERT_EQ(push(seconds(13), seconds(3)), GST_FLOW_OK);
  const auto last = pass(seconds(19), seconds(3));
  EXPECT_EQ(GST_BUFFER_PTS(last.get()), seconds(10));
  EXPECT_EQ(GST_BUFFER_DURATION(last.get()), seconds(2));
}

// Key frames every second, and each frame decoded two frames ahead.
TEST_F(RetimeTest, CutsACodedVideoOnlyWhereItResumesOnAKeyFrame) {
  const ScratchFolder folder;
  BusLog bus(own(gst_bus_new()));
  gst_element_set_bus(harness_->element, bus.bus());
  set("time-map", folder.write("map.txt", "1.5 1.5\n3 1.5\n4 2.5\n5.25 2.5\n"));
  start();
  GstClockTime last_dts = 0;
  for (int frame = 4; frame < 21; ++frame) {
    ASSERT_EQ(push(seconds(frame * 0.25), seconds(0.25), seconds(frame * 0.25 - 0.5), frame % 4 != 0),
              GST_FLOW_OK);
    if (const auto kept = own(gst_harness_try_pull(harness_))) {
      EXPECT_EQ(GST_BUFFER_PTS(kept.get()) - GST_BUFFER_DTS(kept.get()), seconds(0.5));
      EXPECT_GT(GST_BUFFER_DTS(kept.get()), std::exchange(last_dts, GST_BUFFER_DTS(kept.get())));
    }
  }
  EXPECT_EQ(gst_harness_buffers_received(harness_), 6);
  EXPECT_EQ(push(seconds(5.25), seconds(0.25), seconds(4.75), true), GST_FLOW_ERROR);
  EXPECT_NE(bus.error().find("the frame at 5.250 s"), std::string::npos) << bus.error();
}

TEST_F(RetimeTest, ANewTempoAppliesAtOnceAndRunningTimeGoesOn) {
  start();
  EXPECT_EQ(running_time(pass(seconds(3), seconds(1))), seconds(3));
  set("tempo", "2");
  EXPECT_EQ(running_time(pass(seconds(4))), seconds(4));
  const auto later = pass(seconds(6));
  EXPECT_EQ(running_time(later), seconds(5));
  const GstSegment current = segment();
  EXPECT_EQ(gst_segment_to_stream_time(&current, GST_FORMAT_TIME, GST_BUFFER_PTS(later.get())), seconds(3));
  EXPECT_EQ(caps(), "video/x-h264, framerate=(fraction)48/1");
}

constexpr const char* ten_seconds =
    "videotestsrc num-buffers=240 ! video/x-raw,width=16,height=16,framerate=24/1 ! ";

TEST(RetimeInAPipeline, AnswersAndSeeksOnTheNewTimeline) {
  Pipeline pipeline(std::string(ten_seconds) +
                    "retime name=retime tempo=0.5 ! video/x-raw,framerate=12/1 ! fakesink");
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PAUSED));
  EXPECT_DOUBLE_EQ(pipeline.duration(), 20);
  ASSERT_TRUE(pipeline.seek(15));
  EXPECT_DOUBLE_EQ(pipeline.position(), 15);

  const auto pad = own(gst_element_get_static_pad(pipeline.element("retime").get(), "src"));
  gint64 value = 0;
  ASSERT_TRUE(gst_pad_query_convert(pad.get(), GST_FORMAT_TIME, 15 * GST_SECOND, GST_FORMAT_DEFAULT, &value));
  EXPECT_EQ(value, 180);
  ASSERT_TRUE(gst_pad_query_convert(pad.get(), GST_FORMAT_DEFAULT, 180, GST_FORMAT_TIME, &value));
  EXPECT_EQ(value, 15 * GST_SECOND);
  EXPECT_EQ(pipeline.run(), "");
}

TEST(RetimeInAPipeline, NamesWhatIsWrong) {
  EXPECT_NE(Pipeline("fakesrc num-buffers=1 ! retime tempo=2 ! fakesink").run().find("demuxer or a parser"),
            std::string::npos);
  const ScratchFolder folder;
  Pipeline pipeline(std::string(ten_seconds) + "retime name=retime ! fakesink");
  pipeline.set("retime", "time-map", folder.write("map.txt", "2 1\n1 5\n"));
  EXPECT_NE(pipeline.run().find("line 2"), std::string::npos);
}

}  // namespace
}  // namespace tsm::testing
