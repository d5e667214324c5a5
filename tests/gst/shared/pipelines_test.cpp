// Among other elements.
#include "pipeline.h"
#include "subjects.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

TEST_P(EveryElement, Fault_QuodLibet_PlaysAacAsPlaybinsFilter) {
  const ScratchFolder folder;
  const std::string path = folder.path("speech.m4a");
  write_audio(path, "avenc_aac ! mp4mux", interleave({speech(0.5), speech(0.5)}), rate, 2);
  Pipeline playbin("playbin flags=audio");
  GstElement* sink = gst_element_factory_make("fakesink", nullptr);
  playbin.record(sink);
  g_object_set(playbin.get(), "uri", own(gst_filename_to_uri(path.c_str(), nullptr)).get(), "audio-sink",
               sink, "audio-filter", gst_parse_launch(working().c_str(), nullptr), nullptr);
  ASSERT_EQ(playbin.run(), "");
  // The codec pads at both ends.
  EXPECT_NEAR(playbin.output.frames, frames_from(rate / 2), 2048);
  EXPECT_GT(rms(playbin.output.samples), rms(speech(0.5)) / 4);
}

TEST_P(EveryElement, Fault_QuodLibet_PlaysBehindANonInterleavedSource) {
  Pipeline pipeline(
      "audiotestsrc num-buffers=5 ! audio/x-raw,rate=16000,channels=2,layout=non-interleaved ! " + working() +
      " ! fakesink name=out");
  ASSERT_EQ(pipeline.run(), "");
  EXPECT_EQ(pipeline.output.frames, frames_from(5120));
}

TEST_P(EveryElement, TakesItsFormatFromDownstream) {
  Pipeline pipeline("audiotestsrc num-buffers=5 ! " + working() +
                    " ! audio/x-raw,rate=11025,channels=2,format=" GST_AUDIO_NE(F64) " ! fakesink name=out");
  ASSERT_EQ(pipeline.run(), "");
  EXPECT_EQ(pipeline.output.frames, frames_from(5120));
}

TEST_P(EveryElement, Fault_Pitch_ASeekThroughAudiomixerKeepsItsSeqnum) {
  Recording before_mixer;
  Pipeline pipeline("audiotestsrc ! audio/x-raw,rate=16000 ! " + working() +
                    " ! audiomixer name=mixer ! fakesink name=out");
  before_mixer.attach(own(gst_element_get_static_pad(pipeline.element("mixer").get(), "sink_0")).get());
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PAUSED));
  GstEvent* seek = gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                                      2 * GST_SECOND, GST_SEEK_TYPE_SET, 2500 * GST_MSECOND);
  const guint32 seqnum = gst_event_get_seqnum(seek);
  EXPECT_TRUE(gst_element_send_event(pipeline.get(), seek));
  EXPECT_EQ(pipeline.run(), "");
  for (const GstEventType type : {GST_EVENT_FLUSH_STOP, GST_EVENT_SEGMENT, GST_EVENT_EOS}) {
    ASSERT_FALSE(before_mixer.events_of(type).empty());
    EXPECT_EQ(gst_event_get_seqnum(before_mixer.events_of(type).back()->event.get()), seqnum);
  }
  EXPECT_EQ(pipeline.output.segment().start, seconds(2));
  EXPECT_EQ(pipeline.output.buffers.back().end(), seconds(2.5));
}

TEST_P(EveryElement, ALivePipelineAllowsForItsLatency) {
  Pipeline pipeline(
      "audiotestsrc is-live=true num-buffers=3 samplesperbuffer=160 ! audio/x-raw,rate=16000 ! " + working() +
      " ! fakesink name=out");
  ASSERT_EQ(pipeline.run(), "");
  EXPECT_EQ(pipeline.output.frames, frames_from(480));
  EXPECT_FALSE(pipeline.bus.messages(GST_MESSAGE_LATENCY).empty());
  const auto query = own(gst_query_new_latency());
  ASSERT_TRUE(gst_pad_peer_query(own(gst_element_get_static_pad(pipeline.element("out").get(), "sink")).get(),
                                 query.get()));
  gboolean live = FALSE;
  GstClockTime least = 0;
  gst_query_parse_latency(query.get(), &live, &least, nullptr);
  EXPECT_TRUE(live);
  EXPECT_GT(least, seconds(0.01));
}

}  // namespace
}  // namespace tsm::testing
