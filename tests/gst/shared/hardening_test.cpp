// Input and settings that no well-behaved pipeline sends.
#include <algorithm>
#include <limits>

#include "harness.h"
#include "subjects.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

using Limits = std::numeric_limits<float>;

void expect_recovery(const std::string& description, const Samples& input, GstAudioFormat format) {
  const Samples output = Harness(description).run(input, {format, rate, 1});
  const Samples undisturbed = Harness(description).run(speech(1.2), {format, rate, 1});
  ASSERT_EQ(output.size(), undisturbed.size());
  EXPECT_TRUE(all_finite(output));
  EXPECT_NEAR(decibels(rms(Signal(output).last(rate / 4)) / rms(Signal(undisturbed).last(rate / 4))), 0, 3);
}

TEST_P(EveryElement, Fault_NaraWpe_RecoversFromSilenceAndFromOneNaN) {
  for (const auto& [value, length] : {std::pair{0.0F, rate / 4}, {Limits::quiet_NaN(), 1}}) {
    Samples input = speech(1.2);
    std::fill_n(input.begin() + rate / 4, length, value);
    expect_recovery(working(), input, GST_AUDIO_FORMAT_F32);
  }
}

TEST_P(EveryElement, RecoversFromWildSamples) {
  for (const float value :
       {Limits::quiet_NaN(), Limits::infinity(), Limits::max(), 1e20F, Limits::denorm_min()}) {
    SCOPED_TRACE(value);
    Samples input = speech(1.2);
    for (int i = 0; i < 400; ++i) input[rate / 4 + i] = i % 3 == 0 ? -value : value;
    expect_recovery(working(), input, std::isfinite(value) ? GST_AUDIO_FORMAT_F32 : GST_AUDIO_FORMAT_F64);
  }
}

TEST_P(EveryElement, NeverPassesOnWhatIsNotFinite) {
  const Samples input{0.1F, Limits::quiet_NaN(), Limits::infinity(), -Limits::infinity(), 0.1F};
  for (const auto format : {GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_F64}) {
    Harness harness(GetParam().idle);
    EXPECT_TRUE(all_finite(harness.run(input, {format, rate, 1})));
    EXPECT_EQ(harness.output.frames, 5);
  }
}

TEST_P(EveryElement, ConstantInputDoesNotGrow) {
  for (const float level : {0.0F, 1e-39F, 0.5F}) {
    const Samples output = Harness(working()).run(Samples(rate / 2, level), mono_floats);
    EXPECT_TRUE(all_finite(output));
    // The end of the stream is a step, which may ring.
    EXPECT_LE(peak(between(output, 0, 0.35, rate)), 1.5 * level);
  }
}

TEST_P(EveryElement, DropsEmptyBuffers) {
  Harness harness(working());
  harness.start(mono_floats);
  EXPECT_EQ(harness.push({}, seconds(5)), GST_FLOW_OK);
  harness.feed(Samples(1000));
  EXPECT_EQ(harness.push({}, seconds(9)), GST_FLOW_OK);
  harness.feed(Samples(1000));
  harness.end();
  EXPECT_EQ(harness.output.frames, frames_from(2000));
  EXPECT_EQ(harness.output.jumps(), 0);
  for (const RecordedBuffer& buffer : harness.output.buffers) EXPECT_GT(buffer.frames, 0);
}

TEST_P(EveryElement, StampsAudioThatHasNoTimestamps) {
  GstSegment in_bytes;
  gst_segment_init(&in_bytes, GST_FORMAT_BYTES);
  for (const auto& [segment, start] : {std::pair{time_segment(5), 5.0}, {in_bytes, 0.0}}) {
    Harness harness(working());
    harness.start(mono_floats, segment);
    harness.stamp_from(GST_CLOCK_TIME_NONE);
    harness.feed(speech(0.25));
    harness.end();
    EXPECT_EQ(harness.output.segment().format, GST_FORMAT_TIME);
    EXPECT_EQ(harness.output.buffers.front().pts, time_from(start));
    EXPECT_EQ(harness.output.buffers.back().end(), time_from(start + 0.25));
  }
}

TEST_P(EveryElement, SurvivesTimesAtTheEndOfTheirRange) {
  constexpr GstClockTime last = GST_CLOCK_TIME_NONE - 1;
  for (const double segment_rate : {1.0, -0.25}) {
    Harness harness(working());
    GstSegment segment = time_segment(0, -1, segment_rate);
    segment.stop = segment.base = segment.time = last;
    harness.start(mono_floats, segment);
    for (const GstClockTime timestamp : {last, GstClockTime{0}, last / 2}) {
      EXPECT_EQ(harness.push(Samples(100), timestamp), GST_FLOW_OK);
      harness.send(gst_event_new_gap(timestamp, last));
    }
    harness.send_segment(segment);
    harness.end();
    EXPECT_EQ(harness.output.events_of(GST_EVENT_EOS).size(), 1);
  }
}

TEST_P(EveryElement, ABrokenFrameIsAnErrorThatSaysSo) {
  Harness harness(working());
  harness.start({GST_AUDIO_FORMAT_F32, rate, 2});
  EXPECT_EQ(harness.push(Samples(3), 0), GST_FLOW_ERROR);
  EXPECT_NE(harness.bus.error().find("whole frames"), std::string::npos);
}

std::vector<std::string> extreme_values(const GParamSpec* spec) {
  if (G_IS_PARAM_SPEC_DOUBLE(spec)) {
    std::array<char, G_ASCII_DTOSTR_BUF_SIZE> text{};
    const auto exactly = [&](double value) {
      return std::string(g_ascii_dtostr(text.data(), text.size(), value));
    };
    return {exactly(G_PARAM_SPEC_DOUBLE(spec)->minimum), exactly(G_PARAM_SPEC_DOUBLE(spec)->maximum)};
  }
  if (G_IS_PARAM_SPEC_UINT(spec)) {
    return {std::to_string(G_PARAM_SPEC_UINT(spec)->minimum),
            std::to_string(G_PARAM_SPEC_UINT(spec)->maximum)};
  }
  if (G_IS_PARAM_SPEC_UINT64(spec)) return {std::to_string(G_PARAM_SPEC_UINT64(spec)->maximum)};
  if (G_IS_PARAM_SPEC_BOOLEAN(spec)) return {"true", "false"};
  std::vector<std::string> nicks;
  if (G_IS_PARAM_SPEC_ENUM(spec)) {
    const GEnumClass* choices = G_PARAM_SPEC_ENUM(spec)->enum_class;
    for (const GEnumValue& value : std::span(choices->values, choices->n_values))
      nicks.emplace_back(value.value_nick);
  }
  return nicks;
}

TEST_P(EveryElement, GivesFiniteAudioAtEveryExtremeSetting) {
  // With a method that stride, overlap and search reach, and a tempo that every method takes.
  const std::string description = GetParam().tempo != 1 ? "tsmstretch method=wsola tempo=0.5" : working();
  const Harness any(description);
  guint count = 0;
  GParamSpec** listed = g_object_class_list_properties(G_OBJECT_GET_CLASS(any.element()), &count);
  const std::vector specs(listed, listed + count);
  g_free(listed);
  const Samples input = voice(140, 0.1, 8000);
  for (const GParamSpec* spec : specs) {
    if ((spec->flags & G_PARAM_WRITABLE) == 0) continue;
    for (const std::string& value : extreme_values(spec)) {
      SCOPED_TRACE(std::string(spec->name) + "=" + value);
      Harness harness(description);
      harness.set(spec->name, value);
      EXPECT_TRUE(all_finite(harness.run(input, {GST_AUDIO_FORMAT_F32, 8000, 1})));
      EXPECT_GT(harness.output.frames, 0);
      EXPECT_EQ(harness.bus.error(), "");
    }
  }
}

}  // namespace
}  // namespace tsm::testing
