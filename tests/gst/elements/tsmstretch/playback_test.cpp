// Whole pipelines, as players build them.
#include <gtest/gtest.h>

#include <atomic>

#include "beeps.h"
#include "pipeline.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

std::string uri_of(const std::string& path) { return own(gst_filename_to_uri(path.c_str(), nullptr)).get(); }

enum class Slot { audio_filter, audio_sink };

void embed(Pipeline& playbin, Slot slot, const std::string& stretch) {
  const std::string sink = (slot == Slot::audio_sink ? stretch + " ! " : "") + "fakesink name=out";
  GstElement* bin = gst_parse_bin_from_description(sink.c_str(), TRUE, nullptr);
  playbin.record(own(gst_bin_get_by_name(GST_BIN(bin), "out")).get());
  g_object_set(playbin.get(), "audio-sink", bin, nullptr);
  // Without software volume, which GStreamer 1.22 leaks.
  gst_util_set_object_arg(G_OBJECT(playbin.get()), "flags", "audio");
  if (slot == Slot::audio_filter) {
    g_object_set(playbin.get(), "audio-filter", gst_parse_launch(stretch.c_str(), nullptr), nullptr);
  }
}

// In GStreamer 1.22, playbin3 misses the preroll of its sink in one start of forty, with any filter.
bool preroll(Pipeline& playbin) {
  for (int patience = 1; patience <= 32; patience *= 2) {
    gst_element_set_state(playbin.get(), GST_STATE_PAUSED);
    const GstStateChangeReturn result =
        gst_element_get_state(playbin.get(), nullptr, nullptr, patience * GST_SECOND);
    if (result != GST_STATE_CHANGE_ASYNC) return result == GST_STATE_CHANGE_SUCCESS;
    gst_element_set_state(playbin.get(), GST_STATE_NULL);
    playbin.output.clear();
  }
  return false;
}

// The buffers that were recorded last make a stream of their own, since a seek flushes what came before.
Samples since_last_flush(const Recording& output) {
  return {output.samples.begin() + output.events_of(GST_EVENT_FLUSH_STOP).back()->frame,
          output.samples.end()};
}

void expect_two_tracks_without_a_break(const Recording& output) {
  double end = 0;
  for (const RecordedBuffer& buffer : output.buffers) {
    ASSERT_NEAR(in_seconds(buffer.running_time()), end, 1e-4);
    end = in_seconds(buffer.running_time() + buffer.duration);
  }
  EXPECT_NEAR(end, 4 / 0.73, 1e-4);
  EXPECT_EQ(output.info.rate, 22050);
}

class Playback : public ::testing::Test {
 protected:
  [[nodiscard]] std::string file(const std::string& name, const Samples& sound, int rate = test_rate,
                                 const std::string& encoder = "wavenc") const {
    write_audio(folder_.path(name), encoder, sound, rate);
    return folder_.path(name);
  }

 private:
  ScratchFolder folder_;
};

TEST_F(Playback, BothPlaybinsSeekWithARateInBothSlots) {
  const std::string uri = uri_of(file("beeps.wav", beeps({0.5, 2}, 3)));
  for (const char* name : {"playbin", "playbin3"}) {
    for (const Slot slot : {Slot::audio_filter, Slot::audio_sink}) {
      SCOPED_TRACE(std::string(name) + (slot == Slot::audio_filter ? " audio-filter" : " audio-sink"));
      Pipeline playbin(name);
      embed(playbin, slot, "tsmstretch");
      g_object_set(playbin.get(), "uri", uri.c_str(), nullptr);
      ASSERT_TRUE(preroll(playbin));
      ASSERT_TRUE(playbin.seek(0.25, 0.5));
      ASSERT_TRUE(playbin.seek(1, 2));
      EXPECT_NEAR(playbin.position(), 1, 1e-3);
      EXPECT_EQ(playbin.duration(), 3);
      ASSERT_EQ(playbin.run(), "");

      const Samples sound = since_last_flush(playbin.output);
      EXPECT_EQ(sound.size(), test_rate);
      EXPECT_NEAR(beep_times(sound).at(0), 0.5, 0.012);
      EXPECT_NEAR(dominant_hertz(between(sound, 0.6, 1, test_rate), test_rate), tone_hertz, 2);
    }
  }
}

// The demuxers of WAV and Ogg do not know the flag, and Matroska's has read this file to its end.
TEST_F(Playback, InstantRateChangesWorkWithAnyKindOfFile) {
  const Samples sound = tone(tone_hertz, 4, test_rate);
  for (const std::string& path :
       {file("tone.wav", sound), file("tone.ogg", sound, test_rate, "vorbisenc ! oggmux"),
        file("tone.mka", sound, test_rate, "matroskamux")}) {
    for (const char* name : {"playbin", "playbin3"}) {
      SCOPED_TRACE(name + (' ' + path));
      Pipeline playbin(name);
      embed(playbin, Slot::audio_sink, "tsmstretch");
      g_object_set(playbin.get(), "uri", uri_of(path).c_str(), nullptr);
      ASSERT_TRUE(preroll(playbin));
      const auto change_rate = [&](double rate) {
        return gst_element_seek(playbin.get(), rate, GST_FORMAT_TIME, GST_SEEK_FLAG_INSTANT_RATE_CHANGE,
                                GST_SEEK_TYPE_NONE, 0, GST_SEEK_TYPE_NONE, 0);
      };
      EXPECT_FALSE(change_rate(-1));
      ASSERT_TRUE(change_rate(2));
      ASSERT_EQ(playbin.run(), "");
      EXPECT_NEAR(playbin.output.frames, 2 * test_rate,
                  0.1 * test_rate);  // one buffer was with the sink already
      EXPECT_NEAR(dominant_hertz(playbin.output.samples, test_rate), tone_hertz, 1);
      EXPECT_TRUE(playbin.output.events_of(GST_EVENT_FLUSH_STOP).empty());
    }
  }
}

TEST_F(Playback, ALiveSourceRefusesAnInstantRateChange) {
  Pipeline pipeline("audiotestsrc is-live=true num-buffers=1000 ! tsmstretch ! fakesink");
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PLAYING));
  ASSERT_NE(pipeline.bus.wait_for(GST_MESSAGE_ASYNC_DONE), nullptr);
  EXPECT_FALSE(gst_element_seek(pipeline.get(), 2, GST_FORMAT_TIME, GST_SEEK_FLAG_INSTANT_RATE_CHANGE,
                                GST_SEEK_TYPE_NONE, 0, GST_SEEK_TYPE_NONE, 0));
}

TEST_F(Playback, ALiveSourceWarnsOfATempoThatMustStarveOrFloodTheSink) {
  for (const auto& [chain, warning] :
       {std::pair{"tsmstretch tempo=2 ! fakesink sync=true", "run dry"},
        {"pitchshift tempo=0.5 ! queue ! fakesink sync=true", "delay will grow"},
        {"retime tempo=2 ! fakesink sync=true", "run dry"},
        {"tsmstretch pause-tempo=2 ! fakesink sync=true", "run dry"},
        {"pitchshift semitones=2 ! fakesink sync=true", ""},
        {"tsmstretch tempo=2 ! fakesink sync=false", ""}}) {
    SCOPED_TRACE(chain);
    Pipeline pipeline(std::string("audiotestsrc is-live=true num-buffers=3 ! ") + chain);
    ASSERT_EQ(pipeline.run(), "");
    std::string text;
    for (GstMessage* message : pipeline.bus.messages(GST_MESSAGE_WARNING)) {
      GError* error = nullptr;
      gst_message_parse_warning(message, &error, nullptr);
      if (const auto owned = own(error); !GST_IS_BASE_SINK(message->src)) text += error->message;
    }
    EXPECT_EQ(text.empty(), *warning == 0) << text;
    EXPECT_NE(text.find(warning), std::string::npos) << text;
  }
}

TEST_F(Playback, PlaybinPlaysAFileInReverse) {
  Pipeline playbin("playbin");
  embed(playbin, Slot::audio_filter, "tsmstretch");
  const std::string path = file("sweep.ogg", sweep(300, 3000, 2, test_rate), test_rate, "vorbisenc ! oggmux");
  g_object_set(playbin.get(), "uri", uri_of(path).c_str(), nullptr);
  ASSERT_TRUE(playbin.set_state(GST_STATE_PAUSED));
  ASSERT_TRUE(playbin.seek(0, -2, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, 2));
  ASSERT_EQ(playbin.run(), "");
  const Samples sound = since_last_flush(playbin.output);
  ASSERT_NEAR(static_cast<double>(sound.size()), test_rate, 0.05 * test_rate);
  EXPECT_GT(dominant_hertz(between(sound, 0.1, 0.2, test_rate), test_rate),
            2 * dominant_hertz(between(sound, 0.8, 0.9, test_rate), test_rate));
}

TEST_F(Playback, Fault_QuodLibet_TheSeekBarIsRightAtHalfTempo) {
  Pipeline pipeline("filesrc name=file ! wavparse ! tsmstretch tempo=0.5 ! fakesink name=out");
  pipeline.set("file", "location", file("ten.wav", beeps({5, 7.75, 9}, 10)));
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PAUSED));
  EXPECT_EQ(pipeline.duration(), 20);
  ASSERT_TRUE(pipeline.seek(15));
  EXPECT_EQ(pipeline.position(), 15);
  ASSERT_EQ(pipeline.run(), "");
  const Samples sound = since_last_flush(pipeline.output);
  EXPECT_EQ(sound.size(), 5 * test_rate);
  EXPECT_NEAR(beep_times(sound).at(0), 0.5, 0.02);
}

TEST_F(Playback, Fault_QuodLibet_TheNextTrackFollowsThroughConcat) {
  Pipeline pipeline(
      "concat name=join ! tsmstretch tempo=0.73 ! fakesink name=out "
      "filesrc name=first ! wavparse ! join.sink_0 filesrc name=second ! wavparse ! join.sink_1");
  pipeline.set("first", "location", file("first.wav", tone(440, 2, test_rate)));
  pipeline.set("second", "location", file("second.wav", tone(550, 2, 22050), 22050));
  ASSERT_EQ(pipeline.run(), "");
  expect_two_tracks_without_a_break(pipeline.output);
}

TEST_F(Playback, Fault_QuodLibet_TheNextTrackFollowsThroughAboutToFinish) {
  const std::string first = uri_of(file("first.wav", tone(440, 2, test_rate)));
  const std::string second = uri_of(file("second.wav", tone(550, 2, 22050), 22050));
  for (const Slot slot : {Slot::audio_filter, Slot::audio_sink}) {
    SCOPED_TRACE(slot == Slot::audio_filter ? "audio-filter" : "audio-sink");
    std::atomic<const char*> next = second.c_str();
    Pipeline playbin("playbin");
    embed(playbin, slot, "tsmstretch tempo=0.73");
    g_object_set(playbin.get(), "uri", first.c_str(), nullptr);
    const auto queue_next = +[](GstElement* player, std::atomic<const char*>* waiting) {
      if (const char* uri = waiting->exchange(nullptr)) g_object_set(player, "uri", uri, nullptr);
    };
    g_signal_connect(playbin.get(), "about-to-finish", G_CALLBACK(queue_next), &next);

    // playbin cannot change tracks while it changes state, which a sink that keeps no time would make it do.
    ASSERT_TRUE(playbin.set_state(GST_STATE_PAUSED));
    const auto pad = own(gst_element_get_static_pad(playbin.element("out").get(), "sink"));
    const gulong hold =
        gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM, nullptr, nullptr, nullptr);
    EXPECT_TRUE(playbin.set_state(GST_STATE_PLAYING));
    gst_pad_remove_probe(pad.get(), hold);
    ASSERT_EQ(playbin.run(), "");
    expect_two_tracks_without_a_break(playbin.output);
  }
}

TEST_F(Playback, SegmentSeeksLoopWithoutAGap) {
  Pipeline pipeline("filesrc name=file ! wavparse ! tsmstretch tempo=2 ! fakesink name=out");
  pipeline.set("file", "location", file("loop.wav", beeps({1.5}, 3)));
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PAUSED));
  ASSERT_TRUE(pipeline.seek(0.5, 1, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT, 1));
  ASSERT_TRUE(pipeline.set_state(GST_STATE_PLAYING));
  for (const int flags : {GST_SEEK_FLAG_SEGMENT, GST_SEEK_FLAG_NONE}) {
    ASSERT_NE(pipeline.bus.wait_for(GST_MESSAGE_SEGMENT_DONE), nullptr);
    ASSERT_TRUE(pipeline.seek(0.5, 1, flags, 1));
  }
  ASSERT_EQ(pipeline.run(), "");

  const Samples sound = since_last_flush(pipeline.output);
  EXPECT_EQ(sound.size(), 1.5 * test_rate);
  EXPECT_NEAR(beep_times(sound).at(2), 1.25, 0.012);
  const RecordedBuffer& last = pipeline.output.buffers.back();
  EXPECT_EQ(last.running_time() + last.duration, seconds(1.5));
}

}  // namespace
}  // namespace tsm::testing
