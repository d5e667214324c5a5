// The limiter behind the elements that change speed and pitch.
#include <algorithm>

#include "harness.h"
#include "pipeline.h"
#include "subjects.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

constexpr AudioFormat mono_integers{GST_AUDIO_FORMAT_S16, rate, 1};

// Driven into a limiter, as a master is.
Samples loud_master() {
  Samples sound = mixed(chord({110, 277, 330, 440, 554}, 0.6, rate, 0.5F), noise(0.6, rate, 1, 0.2F));
  for (float& sample : sound) sample = std::clamp(sample, -0.99F, 0.99F);
  return decode(encode(sound, GST_AUDIO_FORMAT_S16), GST_AUDIO_FORMAT_S16);
}

TEST(Peaks, AreLimitedForIntegersByDefaultAndForFloatsOnRequest) {
  for (const std::string element : {"tsmstretch tempo=0.8 method=vocoder", "pitchshift semitones=3"}) {
    SCOPED_TRACE(element);
    const Samples free = Harness(element).run(loud_master(), mono_floats);
    ASSERT_GT(peak(free), 1.1);
    const Samples limited = Harness(element + " limiter=on").run(loud_master(), mono_floats, 77);
    ASSERT_EQ(limited.size(), free.size());
    EXPECT_LT(peak(limited), 0.99);
    EXPECT_LT(error_db(free, limited), -6);
    Harness integers(element);
    integers.run(loud_master(), mono_integers);
    EXPECT_TRUE(integers.output.bytes == encode(limited, GST_AUDIO_FORMAT_S16));
  }
}

TEST(Peaks, FloatsAreLimitedOnlyForAnEncoderThatTakesIntegers) {
  const ScratchFolder folder;
  write_audio(folder.path("loud.wav"), "wavenc", loud_master(), rate);
  for (const auto& [rest, is_limited] : {std::pair{"audioconvert ! flacenc", true},
                                         {"queue ! audioconvert ! audio/x-raw,format=S16LE ! wavenc", true},
                                         {"audioconvert ! wavenc", false},
                                         {"audioconvert ! vorbisenc", false},
                                         {"audioconvert ! audio/x-raw,format=S16LE", false}}) {
    Pipeline pipeline(
        std::string("filesrc name=file ! wavparse ! audioconvert ! audio/x-raw,format=" GST_AUDIO_NE(F32)) +
        " ! tsmstretch tempo=0.8 method=vocoder ! identity name=out ! " + rest + " ! fakesink");
    pipeline.set("file", "location", folder.path("loud.wav"));
    ASSERT_EQ(pipeline.run(), "");
    EXPECT_EQ(peak(pipeline.output.samples) < 1, is_limited) << rest;
  }
}

TEST(Peaks, TheLimiterJoinsInWhenTheSpeedLeavesOne) {
  const Samples input = loud_master();
  Harness harness("tsmstretch method=vocoder");
  harness.start(mono_integers);
  harness.feed(input);
  EXPECT_TRUE(harness.output.samples == input);
  harness.set("tempo", 0.8);
  harness.feed(input);
  harness.end();
  EXPECT_EQ(harness.output.frames, input.size() * 9 / 4);
  EXPECT_EQ(harness.output.jumps(), 0);
  EXPECT_LT(peak(Signal(harness.output.samples).subspan(input.size())), 0.99);
}

TEST(Peaks, TheLatencyCoversTheLimiter) {
  Harness harness("tsmstretch tempo=1.25 method=resample limiter=on");
  harness.start(mono_floats);
  const Samples input = loud_master();
  for (std::size_t at = 0; at < input.size(); at += 5) {
    harness.feed(Signal(input).subspan(at, 5));
    ASSERT_LE((at + 5) * 4 / 5 - harness.output.frames, in_seconds(harness.latency()) * rate);
  }
}

}  // namespace
}  // namespace tsm::testing
