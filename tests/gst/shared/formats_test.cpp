// Sample formats, rates and channels.
#include <algorithm>
#include <cstring>
#include <numbers>

#include "harness.h"
#include "subjects.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

// A tone with more digits than a float holds.
template <class Sample>
Bytes fine_tone(double amplitude) {
  std::vector<Sample> samples(rate / 2);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double time = static_cast<double>(i) / rate;
    samples[i] = static_cast<Sample>(amplitude * std::sin(2 * std::numbers::pi * 441.3 * time));
  }
  const auto bytes = std::as_bytes(std::span(samples));
  return {bytes.begin(), bytes.end()};
}

TEST_P(EveryElement, GivesTheSameAudioInEveryFormatAndLayout) {
  const Samples stereo = interleave({speech(0.3), scaled(speech(0.3), -0.5F)});
  const Samples input = decode(encode(stereo, GST_AUDIO_FORMAT_S16), GST_AUDIO_FORMAT_S16);
  const Samples expected = Harness(working()).run(input, {GST_AUDIO_FORMAT_F32, rate, 2});
  for (const auto format : {GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_F64, GST_AUDIO_FORMAT_S16,
                            GST_AUDIO_FORMAT_S24, GST_AUDIO_FORMAT_S24_32, GST_AUDIO_FORMAT_S32}) {
    for (const auto layout : {GST_AUDIO_LAYOUT_INTERLEAVED, GST_AUDIO_LAYOUT_NON_INTERLEAVED}) {
      Harness harness(working());
      harness.run(input, {format, rate, 2, layout});
      EXPECT_EQ(harness.output.info.layout, GST_AUDIO_LAYOUT_INTERLEAVED);
      EXPECT_TRUE(harness.output.bytes == encode(expected, format)) << gst_audio_format_to_string(format);
    }
  }
}

TEST_P(EveryElement, PassesUntouchedAudioBitExactInEveryFormat) {
  for (const auto& [format, input] :
       {std::pair{GST_AUDIO_FORMAT_S16, fine_tone<std::int16_t>(32767)},
        {GST_AUDIO_FORMAT_S32, fine_tone<std::int32_t>(2147483647)},
        {GST_AUDIO_FORMAT_S24_32, fine_tone<std::int32_t>(8388607)},
        {GST_AUDIO_FORMAT_S24, encode(tone(441.3, 0.5, rate, 1), GST_AUDIO_FORMAT_S24)},
        {GST_AUDIO_FORMAT_F32, fine_tone<float>(1.5)},
        {GST_AUDIO_FORMAT_F64, fine_tone<double>(1.5)}}) {
    Harness harness(GetParam().idle);
    harness.start({format, rate, 1});
    harness.feed_bytes(input, 333);
    harness.end();
    EXPECT_TRUE(harness.output.bytes == input) << gst_audio_format_to_string(format);
  }
}

TEST(Formats, TempoOnePassesEveryFiniteDouble) {
  const std::vector<double> input{1e300, -1e300, 1e-300, 5e-324, -0.0, 1e-40, 0.1, 3.5e38};
  Harness harness("tsmstretch");
  harness.start({GST_AUDIO_FORMAT_F64, rate, 1});
  harness.feed_bytes(std::as_bytes(std::span(input)));
  harness.end();
  EXPECT_TRUE(std::ranges::equal(harness.output.bytes, std::as_bytes(std::span(input))));
}

TEST(Formats, TempoOneIsBitExactAgainAfterAFlush) {
  const Bytes input = fine_tone<std::int32_t>(2e9);
  Harness harness("tsmstretch tempo=1.5");
  harness.start({GST_AUDIO_FORMAT_S32, rate, 1});
  harness.feed_bytes(input);
  harness.set("tempo", 1.0);
  harness.flush();
  harness.output.clear();
  harness.send_segment(time_segment(2));
  harness.feed_bytes(input);
  EXPECT_TRUE(harness.output.bytes == input);
}

TEST_P(EveryElement, Fault_Scaletempo_AFullScaleSquareWaveSaturatesAndNeverWraps) {
  Samples square = tone(97, 0.4, rate);
  for (float& sample : square) sample = sample < 0 ? -1 : 32767.0F / 32768;
  const Samples unbounded = Harness(working()).run(square, mono_floats);
  for (const auto format :
       {GST_AUDIO_FORMAT_S16, GST_AUDIO_FORMAT_S24, GST_AUDIO_FORMAT_S24_32, GST_AUDIO_FORMAT_S32}) {
    Harness harness(working());
    if (g_object_class_find_property(G_OBJECT_GET_CLASS(harness.element()), "limiter") != nullptr) {
      harness.set("limiter", "off");
    }
    const Samples& output = harness.run(square, {format, rate, 1});
    ASSERT_EQ(output.size(), unbounded.size());
    for (std::size_t i = 0; i < output.size(); ++i) {
      ASSERT_NEAR(output[i], std::clamp(unbounded[i], -1.0F, 1.0F), 1.0 / 32767);
    }
  }
}

TEST_P(EveryElement, Fault_RubberBand_FloatsPassOversAtTheSameGain) {
  const Samples quiet = Harness(working()).run(speech(0.4), mono_floats);
  const Samples loud = Harness(working()).run(scaled(speech(0.4), 16), mono_floats);
  EXPECT_GT(peak(loud), 2);
  EXPECT_NEAR(decibels(rms(loud) / rms(quiet) / 16), 0, 0.1);
}

TEST_P(EveryElement, Fault_Mixxx_EqualAndOppositeChannelsStaySo) {
  for (const float sign : {1.0F, -1.0F}) {
    Harness harness(GetParam().tempo != 1 ? "tsmstretch tempo=1.013" : working());
    const Samples& output =
        harness.run(interleave({speech(0.5), scaled(speech(0.5), sign)}), {GST_AUDIO_FORMAT_F32, rate, 2});
    const Samples left = channel_of(output, 0, 2);
    EXPECT_GT(rms(left), rms(speech(0.5)) / 4);
    EXPECT_LT(error_db(scaled(left, sign), channel_of(output, 1, 2)), -100);
  }
}

TEST(Fault, ReClock_SurroundKeepsItsPhaseItsBassAndItsMask) {
  const Samples front = speech(1);
  const Samples bass = tone(40, 1, rate);
  const Samples silence(front.size());
  const AudioFormat surround{GST_AUDIO_FORMAT_F32, rate, 6};
  for (const char* description :
       {"tsmstretch source-fps=24/1 target-fps=25/1", "pitchshift semitones=-0.71"}) {
    Harness harness(description);
    const Samples& output = harness.run(interleave({front, front, front, bass, silence, silence}), surround);
    const GstAudioInfo expected = surround.info();
    EXPECT_TRUE(gst_audio_info_is_equal(&harness.output.info, &expected));
    EXPECT_EQ(harness.output.info.position[3], GST_AUDIO_CHANNEL_POSITION_LFE1);
    for (const int c : {1, 2}) EXPECT_LT(error_db(channel_of(output, 0, 6), channel_of(output, c, 6)), -100);
    EXPECT_NEAR(decibels(rms(between(channel_of(output, 3, 6), 0.1, 0.85, rate)) / rms(bass)), 0, 0.5)
        << description;
    for (const int c : {4, 5}) EXPECT_EQ(peak(channel_of(output, c, 6)), 0);
  }
}

TEST(Fault, DeepFilterNet_OutputLinesUpWithInputAndKeepsItsTail) {
  const Samples input = speech(0.55);
  for (const char* description : {"denoise reduction=3", "declick"}) {
    const Samples output = Harness(description).run(input, mono_floats);
    ASSERT_EQ(output.size(), input.size());
    const double aligned = error_db(input, output);
    EXPECT_LT(aligned, -10) << description;
    EXPECT_LT(aligned, error_db(Signal(input).subspan(1), Signal(output).first(output.size() - 1)));
    EXPECT_LT(aligned, error_db(Signal(input).first(input.size() - 1), Signal(output).subspan(1)));
    EXPECT_LT(error_db(Signal(input).last(160), Signal(output).last(160)), -9) << description;
  }
}

TEST_P(EveryElement, WorksAtTheLimitsOfRateAndChannels) {
  for (const auto& [sample_rate, channels] : {std::pair{8000, 64}, {192000, 1}}) {
    const Samples one = voice(140, 0.2, sample_rate);
    Harness harness(working());
    const Samples& output =
        harness.run(interleave(std::vector(channels, one)), {GST_AUDIO_FORMAT_F32, sample_rate, channels});
    EXPECT_EQ(harness.output.frames, frames_from(sample_rate / 5));
    EXPECT_GT(rms(channel_of(output, channels - 1, channels)), rms(one) / 10);
  }
}

TEST_P(EveryElement, RefusesCapsPastTheLimits) {
  for (const char* field : {"rate=7999,channels=1", "rate=192001,channels=1", "rate=8000,channels=65"}) {
    Harness harness(working());
    const std::string text =
        "audio/x-raw,layout=interleaved,format=" GST_AUDIO_NE(F32) "," + std::string(field);
    const auto caps = own(gst_caps_from_string(text.c_str()));
    EXPECT_FALSE(gst_pad_peer_query_accept_caps(harness.get()->srcpad, caps.get())) << field;
  }
}

}  // namespace
}  // namespace tsm::testing
