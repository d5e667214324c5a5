// The life of a stream.
#include <algorithm>
#include <random>

#include "harness.h"
#include "subjects.h"
#include "support/measures.h"
#include "upstream.h"

namespace tsm::testing {
namespace {

TEST_P(EveryElement, TimestampsAreContiguousAndSampleExactFromAnyStart) {
  for (const double start : {0.0, 0.021, 360000.0}) {
    Harness harness(working());
    harness.start({GST_AUDIO_FORMAT_F32, 44100, 1});
    harness.stamp_from(seconds(start));
    harness.feed(noise(0.5, 44100, 1), 999);
    harness.end();
    EXPECT_EQ(harness.output.frames, frames_from(22050));
    for (const RecordedBuffer& buffer : harness.output.buffers) {
      EXPECT_EQ(buffer.pts, time_from(start) + buffer.first_frame * GST_SECOND / 44100);
      EXPECT_EQ((buffer.flags & GST_BUFFER_FLAG_DISCONT) != 0, buffer.first_frame == 0);
    }
    EXPECT_EQ(harness.output.jumps(), 0);
    EXPECT_EQ(GST_EVENT_TYPE(harness.output.events.back().event.get()), GST_EVENT_EOS);
    EXPECT_EQ(harness.output.events.back().frame, harness.output.frames);
  }
}

TEST_P(EveryElement, Fault_Pitch_ALoneBufferComesOutAtTheEnd) {
  for (const int frames : {1, 100, 1024}) {
    EXPECT_EQ(Harness(working()).run(Samples(frames, 0.1F)).size(), frames_from(frames));
  }
}

TEST_P(EveryElement, Fault_Pitch_AnEndBeforeCapsIsClean) {
  Harness harness(working());
  harness.end();
  EXPECT_EQ(harness.output.events_of(GST_EVENT_EOS).size(), 1);
  EXPECT_EQ(harness.bus.error(), "");
}

TEST_P(EveryElement, Fault_Noisereduce_TheSizeOfTheBuffersDoesNotMatter) {
  const Samples input = mixed(speech(0.6), hits({0.3}, 0.6, rate, 2));
  const Samples expected = Harness(working()).run(input, mono_floats, 4000);
  for (const int block : {1, 160}) {
    EXPECT_TRUE(Harness(working()).run(input, mono_floats, block) == expected) << block;
  }
  Harness harness(working());
  harness.start(mono_floats);
  std::mt19937 random(1);
  for (std::span<const float> rest = input; !rest.empty();) {
    const std::size_t size = std::min<std::size_t>(1 + random() % 1500, rest.size());
    harness.feed(rest.first(size), 1500);
    rest = rest.subspan(size);
  }
  harness.end();
  EXPECT_TRUE(harness.output.samples == expected);
}

TEST_P(EveryElement, IgnoresJitter) {
  const Samples input = speech(0.5);
  Harness harness(working());
  harness.start(mono_floats);
  for (int block = 0; block < 10; ++block) {
    const double jitter = block == 0 ? 0 : block % 2 == 0 ? 0.039 : -0.039;
    harness.push(std::span(input).subspan(block * 800, 800), seconds(block * 0.05 + jitter),
                 block == 5 ? GST_BUFFER_FLAG_DISCONT : 0);
  }
  harness.end();
  EXPECT_EQ(harness.output.jumps(), 0);
  EXPECT_TRUE(harness.output.samples == Harness(working()).run(input, mono_floats));
}

TEST_P(EveryElement, FollowsAJumpInTimeAndFillsNothingIn) {
  for (const double second_start : {1.541, 1.25}) {
    Harness harness(working());
    harness.start(mono_floats);
    harness.stamp_from(seconds(1));
    harness.feed(speech(0.5));
    harness.stamp_from(seconds(second_start));
    harness.feed(speech(0.5));
    harness.end();
    EXPECT_EQ(harness.output.frames, frames_from(rate));
    EXPECT_EQ(harness.output.jumps(), 1);
    const auto after =
        std::ranges::find(harness.output.buffers, frames_from(rate / 2), &RecordedBuffer::first_frame);
    ASSERT_NE(after, harness.output.buffers.end());
    EXPECT_EQ(after->pts, time_from(second_start));
    EXPECT_NE(after->flags & GST_BUFFER_FLAG_DISCONT, 0);
  }
}

TEST_P(EveryElement, DrainsBeforeAGap) {
  Harness harness(working());
  harness.start(mono_floats);
  harness.feed(speech(0.25));
  harness.send(gst_event_new_gap(seconds(0.25), seconds(1)));
  const RecordedEvent& gap = *harness.output.events_of(GST_EVENT_GAP).at(0);
  EXPECT_EQ(gap.frame, frames_from(rate / 4));
  GstClockTime start = 0;
  GstClockTime duration = 0;
  gst_event_parse_gap(gap.event.get(), &start, &duration);
  EXPECT_EQ(start, time_from(0.25));
  EXPECT_EQ(duration, time_from(1));
}

TEST_P(EveryElement, DrainsBeforeANewSegment) {
  Harness harness(working());
  harness.start(mono_floats, time_segment(0, 0.25));
  harness.feed(speech(0.25));
  harness.send(gst_event_new_segment_done(GST_FORMAT_TIME, 250 * GST_MSECOND));
  EXPECT_EQ(harness.output.events_of(GST_EVENT_SEGMENT_DONE).at(0)->frame, frames_from(rate / 4));
  for (const double base : {0.25, 0.5}) {
    GstSegment segment = time_segment(7, 7.25);
    segment.base = seconds(base);
    harness.send_segment(segment);
    EXPECT_EQ(harness.output.frames, frames_from(std::lround(base * rate)));
    harness.feed(speech(0.25));
  }
  harness.end();
  for (const RecordedBuffer& buffer : harness.output.buffers) {
    EXPECT_EQ(buffer.running_time(), buffer.first_frame * GST_SECOND / rate);
  }
}

TEST_P(EveryElement, ASegmentThatOnlyMovesItsEndLeavesNoSeam) {
  const Samples input = speech(0.5);
  Harness harness(working());
  harness.start(mono_floats, time_segment(0, 0.3));
  harness.feed(between(input, 0, 0.25, rate));
  const GstSegment longer = time_segment(0, 5);
  harness.send(gst_event_new_segment(&longer));
  harness.feed(between(input, 0.25, 0.5, rate));
  harness.end();
  EXPECT_EQ(harness.output.segment().stop, time_from(5));
  EXPECT_TRUE(harness.output.samples == Harness(working()).run(input, mono_floats));
}

TEST_P(EveryElement, TakesNewCapsInMidStream) {
  Harness harness(working());
  harness.start(mono_floats);
  harness.feed(speech(0.25));
  harness.send_caps({GST_AUDIO_FORMAT_S16, 22050, 2});
  EXPECT_EQ(harness.output.events_of(GST_EVENT_CAPS).back()->frame, frames_from(rate / 4));
  harness.feed(noise(0.4, 22050, 1));
  harness.end();
  EXPECT_EQ(harness.output.info.channels, 2);
  EXPECT_EQ(harness.output.frames, frames_from(rate / 4) + frames_from(4410));
  EXPECT_EQ(harness.output.jumps(), 0);
}

TEST_P(EveryElement, Fault_Kodi_AHundredFlushesLeaveNothingStale) {
  Harness harness(working());
  harness.start(mono_floats);
  const Samples loud = speech(0.2);
  std::mt19937 random(1);
  for (int seek = 0; seek < 100; ++seek) {
    harness.flush();
    harness.output.clear();
    const double start = static_cast<double>(random() % 1000) * 0.125;
    harness.send_segment(time_segment(start));
    const std::size_t frames = 1 + random() % loud.size();
    const bool silent = seek % 2 == 1;
    ASSERT_EQ(harness.feed(silent ? Samples(loud.size()) : Samples(&loud[0], &loud[0] + frames), 500),
              GST_FLOW_OK);
    if (silent) {
      ASSERT_GT(harness.output.frames, 0);
      ASSERT_EQ(peak(harness.output.samples), 0);
    }
    for (const RecordedBuffer& buffer : harness.output.buffers) {
      ASSERT_GT(buffer.frames, 0);
      ASSERT_EQ(buffer.pts, time_from(start) + buffer.first_frame * GST_SECOND / rate);
    }
  }
}

TEST_P(EveryElement, Fault_Bungee_ASeekIntoAToneStartsAtFullLevel) {
  // A noise tracker that starts in a steady tone cannot tell it from hum.
  Harness harness(std::string(GetParam().name) == "denoise" ? GetParam().idle : working());
  harness.start(mono_floats);
  harness.feed(Samples(1000));
  harness.flush();
  harness.output.clear();
  harness.send_segment(time_segment(5));
  const Samples input = tone(1000, 0.5, rate);
  harness.feed(input);
  EXPECT_NEAR(decibels(rms(between(harness.output.samples, 0.01, 0.02, rate)) / rms(input)), 0, 1);
}

TEST_P(EveryElement, StartsAfreshAfterReady) {
  const Samples input = speech(0.4);
  Harness harness(working());
  harness.start({GST_AUDIO_FORMAT_S16, 8000, 2}, time_segment(3));
  harness.feed(noise(0.3, rate, 5));
  gst_element_set_state(harness.element(), GST_STATE_READY);
  gst_element_set_state(harness.element(), GST_STATE_PLAYING);
  harness.output.clear();
  harness.send(gst_event_new_stream_start("again"));
  EXPECT_TRUE(harness.run(input, mono_floats) == Harness(working()).run(input, mono_floats));
  EXPECT_EQ(harness.output.buffers.at(0).pts, 0);
}

TEST_P(EveryElement, PlaysInReverse) {
  Harness harness(working());
  harness.start(mono_floats, time_segment(1, 1.5, -1));
  harness.feed_backward(speech(0.5), seconds(1.5), 160);
  harness.end();
  EXPECT_EQ(harness.output.frames, frames_from(rate / 2));
  for (const RecordedBuffer& buffer : harness.output.buffers) {
    EXPECT_EQ(buffer.running_time(), buffer.first_frame * GST_SECOND / rate);
    EXPECT_LT(buffer.segment.rate * buffer.segment.applied_rate, 0);
  }
}

TEST_P(EveryElement, ANewProcessorInMidStreamLosesNoFrames) {
  const auto [property, first, second] = GetParam().structural_property;
  Harness harness(working());
  harness.start(mono_floats);
  for (const char* value : {first, second, first}) {
    harness.feed(speech(0.25));
    harness.set(property, value);
  }
  harness.end();
  EXPECT_NEAR(harness.output.frames, frames_from(3 * rate / 4), GetParam().tempo == 1 ? 0 : 1);
  EXPECT_EQ(harness.output.jumps(), 0);
}

TEST_P(EveryElement, Fault_Pitch_LatencyAddsUpAndUnlimitedStaysUnlimited) {
  Harness harness(working());
  Upstream upstream(harness);
  harness.start(mono_floats);
  EXPECT_EQ(harness.bus.messages(GST_MESSAGE_LATENCY).size(), 1);
  const GstClockTime own_latency = harness.latency();
  EXPECT_GT(own_latency, 0);

  upstream.least_latency = seconds(0.01);
  for (const GstClockTime most : {GST_CLOCK_TIME_NONE, seconds(1)}) {
    upstream.most_latency = most;
    const auto query = own(gst_query_new_latency());
    ASSERT_TRUE(gst_pad_peer_query(harness.get()->sinkpad, query.get()));
    GstClockTime total_least = 0;
    GstClockTime total_most = 0;
    gst_query_parse_latency(query.get(), nullptr, &total_least, &total_most);
    EXPECT_EQ(total_least, time_from(0.01) + own_latency);
    EXPECT_EQ(total_most, GST_CLOCK_TIME_IS_VALID(most) ? time_from(1) + own_latency : most);
  }
}

TEST_P(EveryElement, Fault_Signalsmith_TheHoldBackNeverPassesTheLatency) {
  const Samples input = mixed(speech(1), hits({0.3, 0.7}, 1, rate, 1));
  Harness harness(working());
  harness.start(mono_floats);
  const double latency = in_seconds(harness.latency()) * rate;
  for (std::int64_t fed = 16; fed <= rate; fed += 16) {
    harness.feed(std::span(input).subspan(fed - 16, 16));
    ASSERT_LE(static_cast<double>(frames_from(fed) - harness.output.frames), latency) << fed;
  }
}

INSTANTIATE_TEST_SUITE_P(Audio, EveryElement, ::testing::ValuesIn(subjects),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace tsm::testing
