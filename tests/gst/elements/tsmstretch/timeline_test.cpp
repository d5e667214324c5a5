// The new timeline that tempo and the frame rates make.
#include <gtest/gtest.h>

#include "beeps.h"
#include "harness.h"
#include "support/measures.h"
#include "upstream.h"

namespace tsm::testing {
namespace {

TEST(Tempo, GivesTheExactLengthWithHalvesRoundedUp) {
  for (const auto& [tempo, frames, expected] :
       {std::tuple{"2", 1001, 501}, {"0.8", 1002, 1253}, {"3", 1000, 333}}) {
    Harness harness(std::string("tsmstretch tempo=") + tempo);
    EXPECT_EQ(harness.run(Samples(frames, 0.1F), mono).size(), expected) << tempo;
  }
}

TEST(Tempo, KeepsThePitchUnlessItResamples) {
  for (const auto& [method, hertz] : {std::pair{"auto", 440}, {"resample", 660}}) {
    Harness harness(std::string("tsmstretch tempo=1.5 method=") + method);
    EXPECT_NEAR(dominant_hertz(harness.run(tone(440, 1, test_rate), mono), test_rate), hertz, 1) << method;
  }
}

TEST(Tempo, IsMultipliedByTheRatioOfTheFrameRates) {
  Harness harness("tsmstretch tempo=2 source-fps=24000/1001 target-fps=25/1");
  EXPECT_EQ(harness.run(Samples(20020), mono).size(), 9600);
  EXPECT_TRUE(harness.bus.messages(GST_MESSAGE_WARNING).empty());
}

TEST(Tempo, OneFrameRateAloneGetsAWarning) {
  Harness harness("tsmstretch target-fps=25/1");
  EXPECT_EQ(harness.run(Samples(1000), mono).size(), 1000);
  EXPECT_EQ(harness.bus.messages(GST_MESSAGE_WARNING).size(), 1);
}

TEST(Tempo, DividesTheSegmentAndTheTimestamps) {
  Harness harness("tsmstretch tempo=2");
  GstSegment segment = time_segment(3600, 3610);
  segment.time = seconds(4);
  segment.base = seconds(6);
  segment.duration = seconds(100);
  harness.start(mono, segment);
  harness.stamp_from(seconds(3601));
  harness.feed(Samples(test_rate));
  harness.end();

  const GstSegment& output = harness.output.segment();
  EXPECT_EQ(output.start, seconds(1800));
  EXPECT_EQ(output.stop, seconds(1805));
  EXPECT_EQ(output.time, seconds(2));
  EXPECT_EQ(output.base, seconds(3));
  EXPECT_EQ(output.duration, seconds(50));
  EXPECT_EQ(output.rate, 1);
  EXPECT_EQ(output.applied_rate, 1);
  EXPECT_EQ(harness.output.buffers.front().pts, seconds(1800.5));
  EXPECT_EQ(harness.output.buffers.back().end(), seconds(1801));
  EXPECT_NEAR(position_of(harness), 3, 1e-6);
}

TEST(Tempo, KeepsTheRunningTimeOfASegmentWithAnOffset) {
  Harness harness("tsmstretch tempo=2");
  GstSegment segment = time_segment();
  segment.offset = seconds(1);
  harness.start(mono, segment);
  harness.stamp_from(seconds(3));
  harness.feed(Samples(1000));
  harness.end();
  EXPECT_EQ(harness.output.buffers.front().running_time(), seconds(1));
  EXPECT_EQ(harness.output.buffers.front().stream_time(), seconds(1.5));
}

TEST(Tempo, CutsAudioOutsideTheSegment) {
  Harness harness("tsmstretch tempo=2");
  harness.start(mono, time_segment(0.25, 0.75));
  harness.stamp_from(0);
  harness.feed(Samples(test_rate), 700);
  harness.end();
  EXPECT_EQ(harness.output.frames, test_rate / 4);
  EXPECT_EQ(harness.output.buffers.front().pts, seconds(0.125));
}

// As FFmpeg's AAC decoder stamps some files.
TEST(Tempo, KeepsAudioThatIsStampedInsideTheSegmentHoweverMuchThereIs) {
  Harness harness("tsmstretch tempo=2");
  harness.start(mono, time_segment(0, 0.04));
  for (const double time : {0.0, 0.0, 0.02}) harness.push(Samples(320), seconds(time));
  harness.end();
  EXPECT_EQ(harness.output.frames, 480);
}

TEST(Tempo, MultipliesSeekTargetsAndDividesAnswers) {
  Harness harness("tsmstretch tempo=0.5");
  Upstream upstream(harness);
  harness.start(mono);
  EXPECT_EQ(duration_of(harness), 20);

  const auto seeking = own(gst_query_new_seeking(GST_FORMAT_TIME));
  ASSERT_TRUE(gst_pad_peer_query(harness.get()->sinkpad, seeking.get()));
  gint64 start = 0;
  gint64 stop = 0;
  gst_query_parse_seeking(seeking.get(), nullptr, nullptr, &start, &stop);
  EXPECT_EQ(stop, seconds(20));

  for (const GstFormat format : {GST_FORMAT_TIME, GST_FORMAT_DEFAULT}) {
    ASSERT_TRUE(harness.send_upstream(gst_event_new_seek(1.5, format, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                                                         1500, GST_SEEK_TYPE_END, -400)));
    gdouble rate = 0;
    gst_event_parse_seek(upstream.events.back().get(), &rate, nullptr, nullptr, nullptr, &start, nullptr,
                         &stop);
    EXPECT_EQ(rate, 1.5);
    EXPECT_EQ(start, 750);
    EXPECT_EQ(stop, -200);
  }
  EXPECT_FALSE(harness.send_upstream(gst_event_new_seek(1, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH,
                                                        GST_SEEK_TYPE_SET, 4, GST_SEEK_TYPE_NONE, 0)));
}

TEST(Tempo, MovesChaptersAndDurationTags) {
  Harness harness("tsmstretch tempo=2");
  harness.start(mono);
  GstTocEntry* chapter = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_CHAPTER, "one");
  gst_toc_entry_set_start_stop_times(chapter, 4 * GST_SECOND, -1);
  GstTocEntry* edition = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_EDITION, "edition");
  gst_toc_entry_append_sub_entry(edition, chapter);
  const auto toc = own(gst_toc_new(GST_TOC_SCOPE_GLOBAL));
  gst_toc_append_entry(toc.get(), edition);
  harness.send(gst_event_new_toc(toc.get(), FALSE));
  harness.send(gst_event_new_tag(gst_tag_list_new(GST_TAG_DURATION, seconds(10), nullptr)));

  GstToc* moved = nullptr;
  gst_event_parse_toc(harness.output.events_of(GST_EVENT_TOC).at(0)->event.get(), &moved, nullptr);
  gint64 start = 0;
  gint64 stop = 0;
  gst_toc_entry_get_start_stop_times(gst_toc_find_entry(own(moved).get(), "one"), &start, &stop);
  EXPECT_EQ(start, seconds(2));
  EXPECT_EQ(stop, -1);
  GstTagList* tags = nullptr;
  gst_event_parse_tag(harness.output.events_of(GST_EVENT_TAG).at(0)->event.get(), &tags);
  guint64 duration = 0;
  gst_tag_list_get_uint64(tags, GST_TAG_DURATION, &duration);
  EXPECT_EQ(duration, seconds(5));
}

TEST(Tempo, AMethodThatCannotFollowItSaysSo) {
  Harness harness("tsmstretch method=expansion tempo=0.5");
  harness.start(mono);
  ASSERT_EQ(harness.feed(Samples(4000)), GST_FLOW_OK);
  harness.set("tempo", 0.7);
  EXPECT_EQ(harness.feed(Samples(4000)), GST_FLOW_ERROR);
  EXPECT_NE(harness.bus.error().find("expansion"), std::string::npos) << harness.bus.error();
}

// Silence under the cheapest method, since only the arithmetic is on trial.
TEST(Fault, Sonic_LengthAndTimestampsDoNotDriftInTwoHours) {
  Harness harness("tsmstretch method=ola source-fps=24000/1001 target-fps=25/1");
  struct Totals {
    std::int64_t frames = 0;
    GstClockTime end = 0;
  } totals;
  const auto count = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
    GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
    static_cast<Totals*>(data)->frames +=
        static_cast<std::int64_t>(gst_buffer_get_size(buffer) / sizeof(float));
    static_cast<Totals*>(data)->end = GST_BUFFER_PTS(buffer) + GST_BUFFER_DURATION(buffer);
    return GST_PAD_PROBE_DROP;
  };
  gst_pad_add_probe(own(gst_element_get_static_pad(harness.element(), "src")).get(),
                    GST_PAD_PROBE_TYPE_BUFFER, count, &totals, nullptr);
  harness.start({GST_AUDIO_FORMAT_F32, 8000, 1});
  const Bytes ten_seconds(80000 * sizeof(float));
  for (int i = 0; i < 720; ++i) harness.feed_bytes(ten_seconds, 80000);
  harness.end();
  EXPECT_EQ(totals.frames, 55240759);  // 57,600,000 * 960 / 1001
  EXPECT_EQ(totals.end, 55240759 * GST_SECOND / 8000);
}

TEST(Fault, Mpv_NoRippleNearTempoOne) {
  const std::vector<double> partials{50, 261.6, 329.6, 392};
  const Samples music = chord(partials, 2, test_rate);
  for (const double tempo : {1.001, 25.0 / 24, 1.1}) {
    const auto stretched = [=](const Samples& input) {
      Harness harness("tsmstretch");
      harness.set("tempo", tempo);
      return Samples(harness.run(input, mono));
    };
    const Samples alone = stretched(music);
    EXPECT_LT(spurious_db(between(alone, 0.2, 1.6, test_rate), partials, 8, test_rate), -40) << tempo;

    const Samples under_speech = stretched(mixed(music, voice(140, 2, test_rate)));
    for (int step = 2; step < 15; ++step) {
      const Signal piece = between(under_speech, 0.1 * step, 0.1 * step + 0.2, test_rate);
      EXPECT_NEAR(decibels(amplitude_at(piece, 50, test_rate) / 0.1), 0, 1) << tempo << " at " << step;
    }
  }
}

TEST(Fault, Mpv_EveryExtremeTempoGivesAudio) {
  for (const int rate : {8000, 192000}) {
    for (const auto& [tempo, length] : {std::pair{0.05, 0.03}, {32.0, 3.2}}) {
      Harness harness("tsmstretch");
      harness.set("tempo", tempo);
      const Samples input = tone(440, length, rate);
      const Samples& output = harness.run(input, {GST_AUDIO_FORMAT_F32, rate, 1});
      EXPECT_EQ(output.size(), std::lround(static_cast<double>(input.size()) / tempo));
      EXPECT_GT(rms(output), rms(input) / 2) << tempo << " at " << rate;
    }
  }
}

}  // namespace
}  // namespace tsm::testing
