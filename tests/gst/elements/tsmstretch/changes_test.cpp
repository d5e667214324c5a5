// Settings that change while audio flows.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "beeps.h"
#include "harness.h"
#include "pipeline.h"
#include "support/measures.h"
#include "upstream.h"

namespace tsm::testing {
namespace {

TEST(Fault, ExoPlayer_FrequentTempoChangesMakeNoClick) {
  const Samples input = tone(330, 3, test_rate);
  Harness harness("tsmstretch");
  harness.start(mono);
  double length = 0;
  for (int step = 0; step < 30; ++step) {
    const double tempo = std::array{1.0, 1.2, 1.0, 0.9}[step % 4];
    harness.set("tempo", tempo);
    harness.feed(std::span(input).subspan(step * test_rate / 10, test_rate / 10));
    length += 0.1 / tempo;
  }
  harness.end();
  EXPECT_EQ(harness.output.frames, std::lround(length * test_rate));
  EXPECT_EQ(harness.output.jumps(), 0);
  EXPECT_LT(sharpest_bend(between(harness.output.samples, 0.02, length - 0.1, test_rate)),
            1.5 * sharpest_bend(input));
}

TEST(Fault, Mpv_TogglingTheSpeedForAMinuteBuildsUpNoOffset) {
  std::vector<double> times;
  std::vector<double> expected;
  for (int second = 0; second < 60; ++second) {
    times.push_back(second + 0.125);
    expected.push_back(second * (0.5 / 1.01 + 0.5 / 2.02) + 0.125 / 1.01);
  }
  const Samples input = beeps(times, 60);
  Harness harness("tsmstretch");
  harness.start(mono);
  for (int step = 0; step < 240; ++step) {
    harness.set("tempo", step % 2 == 0 ? 1.01 : 2.02);
    harness.feed(std::span(input).subspan(step * test_rate / 4, test_rate / 4));
  }
  harness.end();
  const auto heard = beep_times(harness.output.samples);
  ASSERT_EQ(heard.size(), expected.size());
  for (std::size_t i = 0; i < heard.size(); ++i) EXPECT_NEAR(heard[i], expected[i], 0.015) << i;
  EXPECT_EQ(harness.output.frames, std::lround((30 / 1.01 + 30 / 2.02) * test_rate));
  EXPECT_EQ(harness.output.jumps(), 0);
}

TEST(TempoChange, MovesPositionAndDurationToTheNewTimelineTogether) {
  Harness harness("tsmstretch");
  Upstream upstream(harness);
  harness.start(mono, time_segment(0, 10));
  harness.feed(Samples(2 * test_rate));
  harness.set("tempo", 0.5);
  EXPECT_EQ(harness.bus.messages(GST_MESSAGE_DURATION_CHANGED).size(), 1);
  EXPECT_EQ(duration_of(harness), 20);
  harness.feed(Samples(test_rate));
  harness.end();

  EXPECT_NEAR(position_of(harness), 6, 1e-6);
  EXPECT_EQ(harness.output.jumps(), 0);
  EXPECT_EQ(harness.output.buffers.back().running_time(), harness.output.buffers.back().pts);
  EXPECT_EQ(harness.output.segment().stop, seconds(2 + 16));
}

TEST(TempoChange, SlowingDownNearTheEndDoesNotRunPastTheSegment) {
  Harness harness("tsmstretch");
  harness.start(mono, time_segment(0, 1));
  harness.feed(Samples(0.95 * test_rate));
  harness.set("tempo", 0.25);
  harness.feed(Samples(0.05 * test_rate));
  harness.end();
  EXPECT_EQ(harness.output.frames, 1.15 * test_rate);
  for (const RecordedBuffer& buffer : harness.output.buffers) EXPECT_LE(buffer.end(), buffer.segment.stop);
}

TEST(TempoChange, BeforeTheFirstAudioCountsFromTheStart) {
  Harness harness("tsmstretch");
  harness.start(mono, time_segment(8, 10));
  harness.set("tempo", 2.0);
  harness.feed(Samples(test_rate));
  harness.end();
  EXPECT_EQ(harness.output.buffers.front().pts, seconds(4));
  EXPECT_EQ(harness.output.buffers.front().stream_time(), seconds(4));
}

TEST(TempoChange, SendsAnEncoderNoSegmentToStumbleOver) {
  Pipeline pipeline(
      "audiotestsrc name=source num-buffers=40 ! audio/x-raw,rate=16000 ! tsmstretch name=stretch ! "
      "audioconvert "
      "! flacenc name=out ! fakesink");
  const auto halfway = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer stretch) {
    if (GST_BUFFER_OFFSET(GST_PAD_PROBE_INFO_BUFFER(info)) == 20480)
      g_object_set(stretch, "tempo", 2.0, nullptr);
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(own(gst_element_get_static_pad(pipeline.element("source").get(), "src")).get(),
                    GST_PAD_PROBE_TYPE_BUFFER, halfway, pipeline.element("stretch").get(), nullptr);
  ASSERT_EQ(pipeline.run(), "");
  EXPECT_EQ(pipeline.output.frames, 30720);
  EXPECT_EQ(pipeline.output.events_of(GST_EVENT_SEGMENT).size(), 1);
}

TEST(Controller, RampsTheTempoThroughOneWhateverTheBuffers) {
  const Samples input = tone(330, 2, test_rate);
  Samples first;
  for (const int block : {32000, 77}) {
    Harness harness("tsmstretch");
    control(harness.element(), "tempo", {{0, 1.5}, {2, 0.5}});
    harness.start(mono, time_segment(0, 2));
    harness.feed(input, block);
    harness.end();
    const Samples& output = harness.output.samples;
    // The integral of 1 / tempo.
    EXPECT_NEAR(static_cast<double>(output.size()), 2 * std::log(3.0) * test_rate, 1.5);
    EXPECT_LT(sharpest_bend(between(output, 0.02, 2, test_rate)), 1.5 * sharpest_bend(input));
    EXPECT_EQ(harness.output.jumps(), 0);
    EXPECT_EQ(harness.output.events_of(GST_EVENT_SEGMENT).size(), 1);
    EXPECT_GE(harness.output.segment().stop, harness.output.buffers.back().end());
    if (first.empty()) first = output;
    EXPECT_TRUE(output == first);
  }
}

TEST(OutputRate, LeavesThatMuchOfTheRateToTheSink) {
  Harness harness("pitchshift");
  harness.start(mono);
  harness.feed(Samples(test_rate));
  harness.set("output-rate", 0.5);
  harness.feed(Samples(test_rate));
  GstSegment next = time_segment(0, 1, 2);
  next.base = seconds(2);
  harness.send_segment(next);
  harness.feed(Samples(test_rate));
  harness.end();
  EXPECT_EQ(harness.output.frames, 2.25 * test_rate);
  const RecordedBuffer& last = harness.output.buffers.back();
  EXPECT_EQ(last.segment.rate, 0.5);
  EXPECT_EQ(last.segment.applied_rate, 4);
  EXPECT_EQ(gst_segment_to_running_time(&last.segment, GST_FORMAT_TIME, last.end()), seconds(2.5));
}

TEST(MethodChange, LosesNoFramesAndMakesNoClick) {
  const Samples input = tone(330, 1.5, test_rate);
  Harness harness("tsmstretch tempo=1.25");
  harness.start(mono);
  for (int part = 0; part < 3; ++part) {
    harness.set("method", std::array{"auto", "wsola", "vocoder"}[part]);
    harness.feed(between(input, part * 0.5, (part + 1) * 0.5, test_rate));
  }
  harness.end();
  EXPECT_NEAR(harness.output.frames, 1.2 * test_rate, 1);
  EXPECT_EQ(harness.output.jumps(), 0);
  EXPECT_LT(sharpest_bend(between(harness.output.samples, 0.05, 1.1, test_rate)), 2 * sharpest_bend(input));
}

TEST(Options, EachOneReachesTheAudio) {
  const Samples input = mixed(voice(140, 0.5, test_rate), hits({0.2, 0.35}, 0.5, test_rate, 1));
  const auto output_of = [&](const std::string& settings) {
    return Samples(Harness("tsmstretch tempo=0.8 " + settings).run(input, mono));
  };
  for (const auto& [method, option] : {std::pair{"auto", "low-latency=true"},
                                       {"auto", "speech-aware=classes"},
                                       {"wsola", "stride=60"},
                                       {"wsola", "overlap=0.1"},
                                       {"wsola", "search=3"},
                                       {"sola", "alignment=peak"},
                                       {"subband", "bands=sasola"},
                                       {"vocoder", "phase-lock=none"},
                                       {"vocoder", "transient-reset=false"},
                                       {"vocoder", "multi-resolution=true"}}) {
    const std::string plain = std::string("method=") + method;
    const Samples changed = output_of(plain + " " + option);
    EXPECT_EQ(changed.size(), 10000) << option;
    EXPECT_TRUE(changed != output_of(plain)) << option;
  }
}

TEST(Latency, StaysWithinItsLimitsFromTempoOneToTwo) {
  for (const int rate : {8000, 44100, 192000}) {
    for (const char* tempo : {"1", "1.3", "2"}) {
      for (const auto& [low, limit] : {std::pair{"false", 0.120}, {"true", 0.040}}) {
        Harness harness(std::string("tsmstretch tempo=") + tempo + " low-latency=" + low);
        harness.start({GST_AUDIO_FORMAT_S16, rate, 1});  // with the limiter
        EXPECT_LE(harness.latency(), seconds(limit)) << rate << " Hz, tempo " << tempo;
      }
    }
  }
}

TEST(Latency, FollowsTheTempoUntilAudioFlowsAndThenStays) {
  Harness harness("tsmstretch tempo=2");
  gst_harness_set_upstream_latency(harness.get(), GST_SECOND);
  harness.start(mono);
  const GstClockTime fast = harness.latency();
  harness.set("tempo", 1.0);
  harness.feed(Samples(test_rate));
  const GstClockTime latency = harness.latency();
  EXPECT_GT(latency, fast + GST_SECOND / 2);
  const std::size_t posted = harness.bus.messages(GST_MESSAGE_LATENCY).size();

  for (const double tempo : {1.05, 0.25, 1.0, 3.0, 0.95}) {
    harness.set("tempo", tempo);
    harness.feed(Samples(test_rate / 2));
    EXPECT_EQ(harness.latency(), latency) << tempo;
  }
  harness.set("low-latency", "true");
  harness.feed(Samples(test_rate / 2));
  EXPECT_EQ(harness.bus.messages(GST_MESSAGE_LATENCY).size(), posted);
}

// The input comes by the clock. A tempo that stays at or below 1 on average must never make the output late.
TEST(Latency, OfTheFirstTempoAndPitchKeepsALiveSinkFed) {
  for (const auto& [element, property, values] :
       {std::tuple{"tsmstretch", "tempo", std::array{1.0, 0.5, 0.9, 1.0, 1.3, 1.0}},
        {"pitchshift", "semitones", std::array{0.0, 2.0, -12.0, 12.0, -7.0, 0.0}},
        {"pitchshift low-latency=true", "formant-semitones", std::array{0.0, 5.0, -12.0, 12.0, 0.0, 1.0}},
        {"pitchshift method=psola", "semitones", std::array{3.0, -12.0, 12.0, 0.0, 1.0, 0.0}}}) {
    Harness harness(element);
    harness.start({GST_AUDIO_FORMAT_S16, 8000, 1});
    const GstClockTime latency = harness.latency();
    const Samples input = voice(140, 2.4, 8000);
    for (std::size_t at = 0; at < input.size(); at += 80) {
      if (at % 3200 == 0) harness.set(property, values.at(at / 3200));
      harness.feed(std::span(input).subspan(at, 80));
      ASSERT_LE(static_cast<double>(at + 80) - harness.output.frames, in_seconds(latency) * 8000) << element;
    }
    EXPECT_EQ(harness.latency(), latency) << element;
  }
}

TEST(Latency, CoversTheHoldBackOfEveryMethodThroughTempoChanges) {
  start_gstreamer();
  const Samples input = voice(140, 0.9, 8000);
  const Harness any("tsmstretch");
  const GEnumClass* methods =
      G_PARAM_SPEC_ENUM(g_object_class_find_property(G_OBJECT_GET_CLASS(any.element()), "method"))
          ->enum_class;
  for (const GEnumValue& method : std::span(methods->values, methods->n_values)) {
    const bool whole_factors = std::string(method.value_nick) == "expansion";
    Harness harness(std::string("tsmstretch tempo=0.5 method=") + method.value_nick);
    harness.start({GST_AUDIO_FORMAT_F32, 8000, 1});
    double due = 0;
    for (std::size_t at = 0; at < input.size(); at += 40) {
      const double tempo = whole_factors ? 0.5 : std::array{0.7, 1.3, 2.0}[at / 2400];
      harness.set("tempo", tempo);
      ASSERT_EQ(harness.feed(std::span(input).subspan(at, 40)), GST_FLOW_OK) << harness.bus.error();
      due += 40 / tempo;
      ASSERT_LE(std::floor(due) - static_cast<double>(harness.output.frames),
                in_seconds(harness.latency()) * 8000)
          << method.value_nick << " at frame " << at;
    }
  }
}

}  // namespace
}  // namespace tsm::testing
