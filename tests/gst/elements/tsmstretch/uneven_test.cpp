// time-map, pause-tempo and mode.
#include <gtest/gtest.h>

#include "beeps.h"
#include "cinema.h"
#include "harness.h"
#include "pipeline.h"
#include "support/measures.h"
#include "upstream.h"

namespace tsm::testing {
namespace {

// Half speed, then double speed, and from 3 s on the tempo.
class TimeMapElement : public ::testing::Test {
 protected:
  TimeMapElement() { harness.set("time-map", folder.write("map.txt", "1 2\n3 3\n")); }

  void expect_beeps_at(const std::vector<double>& expected) const {
    const auto heard = beep_times(harness.output.samples);
    ASSERT_EQ(heard.size(), expected.size());
    for (std::size_t i = 0; i < heard.size(); ++i) EXPECT_NEAR(heard[i], expected[i], 0.02) << i;
  }

  ScratchFolder folder;
  Harness harness{"tsmstretch tempo=1.25"};
  const Samples input = beeps({0.5, 2, 3.5}, 4);
};

TEST_F(TimeMapElement, BendsAudioDurationAndSeeksAlike) {
  Upstream upstream(harness);
  upstream.duration = seconds(4);
  EXPECT_EQ(harness.run(input, {GST_AUDIO_FORMAT_S32, test_rate, 1}).size(), 3.8 * test_rate);
  expect_beeps_at({1, 2.5, 3.4});
  EXPECT_EQ(duration_of(harness), 3.8);

  harness.send_upstream(gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                                           2500 * GST_MSECOND, GST_SEEK_TYPE_NONE, 0));
  gint64 target = 0;
  gst_event_parse_seek(upstream.events.back().get(), nullptr, nullptr, nullptr, nullptr, &target, nullptr,
                       nullptr);
  EXPECT_EQ(target, seconds(2));
}

TEST_F(TimeMapElement, FollowsStreamTimeAfterASeekWithARate) {
  GstSegment segment = time_segment(100, 102.5, 0.5);
  segment.time = seconds(1.5);
  harness.start(mono, segment);
  harness.feed(std::span(input).subspan(1.5 * test_rate));
  harness.end();
  EXPECT_EQ(harness.output.frames, 3.1 * test_rate);
  expect_beeps_at({0.5, 2.3});
  EXPECT_EQ(harness.output.buffers.front().stream_time(), seconds(2.25));
  EXPECT_EQ(harness.output.buffers.back().end(), harness.output.segment().stop);
}

TEST_F(TimeMapElement, IsMirroredInReverse) {
  harness.start(mono, time_segment(0, 4, -1));
  harness.feed_backward(input, seconds(4));
  harness.end();
  EXPECT_EQ(harness.output.frames, 3.8 * test_rate);
  expect_beeps_at({0.4, 1.3, 2.8});
}

TEST_F(TimeMapElement, ABadFileIsAnErrorThatNamesTheLine) {
  const std::string backward = folder.write("backward.txt", "1 2\n3 1\n");
  Pipeline pipeline("audiotestsrc num-buffers=1 ! tsmstretch name=stretch ! fakesink");
  pipeline.set("stretch", "time-map", backward);
  EXPECT_NE(pipeline.run().find("line 2"), std::string::npos) << pipeline.bus.error();

  harness.start(mono);
  ASSERT_EQ(harness.feed(Samples(1000)), GST_FLOW_OK);
  harness.set("time-map", folder.path("missing.txt"));
  EXPECT_EQ(harness.feed(Samples(1000)), GST_FLOW_ERROR);
  EXPECT_NE(harness.bus.error().find("missing.txt"), std::string::npos) << harness.bus.error();
}

// Words of a second, with pauses of two seconds between them.
Samples words_and_pauses(int words) {
  Samples sound;
  for (int i = 0; i < words; ++i) {
    const Samples word = voice(140, 1, test_rate);
    if (i > 0) sound.resize(sound.size() + 2 * test_rate);
    sound.insert(sound.end(), word.begin(), word.end());
  }
  return mixed(sound, noise(3.0 * words, test_rate, 1, 0.0005F));
}

TEST(PauseTempo, ShortensTheAudioAndKeepsTheSourcesTime) {
  Harness harness("tsmstretch pause-tempo=4");
  Upstream upstream(harness);
  upstream.duration = seconds(7);
  harness.start({GST_AUDIO_FORMAT_F64, test_rate, 1}, time_segment(0, 7));
  harness.feed(words_and_pauses(3));
  GstSegment next_track = time_segment();
  next_track.base = seconds(7);
  harness.send_segment(next_track);

  const RecordedBuffer& last = harness.output.buffers.back();
  EXPECT_LT(last.end(), seconds(5.2));
  EXPECT_EQ(harness.output.jumps(), 0);
  EXPECT_EQ(duration_of(harness), 7);
  EXPECT_NEAR(in_seconds(last.stream_time() + last.duration), 7, 0.02);
  EXPECT_EQ(harness.output.segment().base, last.end());
  GstClockTime position = 0;
  for (const RecordedBuffer& buffer : harness.output.buffers) {
    EXPECT_EQ(buffer.running_time(), buffer.pts);
    EXPECT_LE(buffer.end(), buffer.segment.stop);
    EXPECT_GE(buffer.stream_time(), position);
    position = buffer.stream_time();
  }
}

// The quiet tone between the film's beeps counts as a pause.
TEST(PauseTempo, VideoFollowsThroughInstantRateChangesAndSeeks) {
  for (const char* audio : {"", " ! queue name=reserve"}) {
    Cinema cinema(std::string("tsmstretch name=stretch pause-tempo=2") + audio, "retime");
    cinema.play(2);
    EXPECT_GT(cinema.position(), 2.3);
    for (const double rate : {1.5, 0.75}) {
      cinema.change_rate(rate);
      cinema.play(2, 0.25);
    }
    cinema.seek(20, 1.25);
    cinema.play(2);
    EXPECT_GT(cinema.position(), 22.8);
    cinema.expect_sync_and_pitch(15);
  }
}

TEST(Mode, FitDownShortensEachBufferThatOutlastsItsMeta) {
  Harness harness("tsmstretch mode=fit-down");
  const AudioFormat format{GST_AUDIO_FORMAT_S16, test_rate, 1};
  harness.start(format);
  const Bytes second = encode(tone(tone_hertz, 1, test_rate), format.format);
  for (const auto& [start, target] : {std::pair{0.0, 0.5}, {0.5, 2.0}, {2.5, 0.8}}) {
    GstBuffer* buffer = gst_buffer_new_memdup(second.data(), second.size());
    GST_BUFFER_PTS(buffer) = seconds(start);
    GstCustomMeta* meta = gst_buffer_add_custom_meta(buffer, "GstScaletempoTargetDurationMeta");
    gst_structure_set(gst_custom_meta_get_structure(meta), "duration", G_TYPE_UINT64, seconds(target),
                      nullptr);
    ASSERT_EQ(gst_harness_push(harness.get(), buffer), GST_FLOW_OK);
  }
  harness.end();
  EXPECT_EQ(harness.output.frames, test_rate * 23 / 10);
  EXPECT_EQ(harness.output.buffers.back().end(), seconds(3.3));
  EXPECT_NEAR(dominant_hertz(between(harness.output.samples, 0, 0.5, test_rate), test_rate), tone_hertz, 1);
}

TEST(PauseTempo, BelowOneIsNotCutAtTheSegmentsStop) {
  Harness harness("tsmstretch pause-tempo=0.5");
  harness.start(mono, time_segment(0, 4));
  harness.feed(words_and_pauses(2));
  harness.end();
  EXPECT_GT(harness.output.frames, 5 * test_rate);
  for (const RecordedBuffer& buffer : harness.output.buffers) {
    EXPECT_LE(buffer.end() - GST_MSECOND, buffer.segment.stop);
  }
}

}  // namespace
}  // namespace tsm::testing
