#include <gtest/gtest.h>

#include <cstring>
#include <filesystem>

#include "harness.h"
#include "pipeline.h"
#include "support/measures.h"
#include "tsm/noise_profile.h"

namespace tsm::testing {
namespace {

constexpr int rate = 48000;

Samples quiet_music(double length) {
  return mixed(chord({220, 277.2, 329.6, 880}, length, rate), noise(length, rate, 1, 0.0005F));
}

// A click at 0.25 s, and a dropout of 5 ms at 0.5 s.
Samples damaged_music() {
  Samples samples = quiet_music(1);
  samples[rate / 4] += 0.3F;
  std::fill_n(samples.begin() + rate / 2, rate / 200, 0.0F);
  return samples;
}

// Tracking would keep the line, as it does a held note.
Samples whine(double length, int sample_rate) {
  return mixed(tone(1234, length, sample_rate, 0.05F), noise(length, sample_rate, 2, 0.002F));
}

double level_db(Signal samples, double from, double to, int sample_rate = rate) {
  return decibels(rms(between(samples, from, to, sample_rate)));
}

constexpr double whine_lowered_db = -29 - 15;

std::uint64_t repairs_of(const Harness& harness) {
  guint64 count = 0;
  g_object_get(harness.element(), "repairs", &count, nullptr);
  return count;
}

TEST(Declick, CountsRepairsAndPostsTheirTimes) {
  Harness harness("declick post-messages=true");
  GstSegment segment = time_segment(10);
  segment.time = seconds(70);
  harness.start({GST_AUDIO_FORMAT_F32, rate, 2}, segment);
  harness.feed(interleave({quiet_music(1), damaged_music()}));
  harness.end();
  EXPECT_EQ(repairs_of(harness), 2U);

  const auto messages = harness.bus.messages(GST_MESSAGE_ELEMENT);
  ASSERT_EQ(messages.size(), 2U);
  for (const int i : {0, 1}) {
    const GstStructure* report = gst_message_get_structure(messages[i]);
    const auto time = [&](const char* field) {
      return in_seconds(g_value_get_uint64(gst_structure_get_value(report, field)));
    };
    EXPECT_STREQ(gst_structure_get_name(report), "declick");
    EXPECT_STREQ(gst_structure_get_string(report, "kind"), i == 0 ? "click" : "dropout");
    EXPECT_EQ(g_value_get_int(gst_structure_get_value(report, "channel")), 1);
    EXPECT_NEAR(time("timestamp"), 10.25 + 0.25 * i, 0.001);
    EXPECT_NEAR(time("stream-time"), 70.25 + 0.25 * i, 0.001);
    EXPECT_NEAR(time("duration"), 0.005 * i, 0.001);
  }
}

TEST(Declick, ItsPropertiesReachTheAudio) {
  Harness harness("declick max-gap=1000000 output=removed");
  const Samples& removed = harness.run(damaged_music());
  EXPECT_NEAR(removed[rate / 4], 0.3, 0.01);
  EXPECT_EQ(peak(between(removed, 0.502, 0.503, rate)), 0);
  EXPECT_TRUE(harness.bus.messages(GST_MESSAGE_ELEMENT).empty());
}

TEST(Declick, KeepsBitsThatAFloatCannotHold) {
  for (const GstAudioFormat format : {GST_AUDIO_FORMAT_S16, GST_AUDIO_FORMAT_S32, GST_AUDIO_FORMAT_F64}) {
    Bytes input = encode(damaged_music(), format);
    const std::size_t width = input.size() / rate;
    for (std::size_t i = 0; i < rate / 2; ++i) input[i * width] ^= static_cast<std::byte>(i % 3);
    Harness harness("declick");
    harness.start({format, rate, 1});
    harness.feed_bytes(input);
    harness.end();
    ASSERT_EQ(harness.output.bytes.size(), input.size());
    int changed = 0;
    for (std::size_t at = 0; at < input.size(); at += width) {
      changed += std::memcmp(&input[at], &harness.output.bytes[at], width) != 0;
    }
    EXPECT_NEAR(changed, 0.005 * rate, 30) << format;
  }
}

TEST(Declick, RepairsWhatWasCodedAfterTheDamage) {
  const ScratchFolder folder;
  write_audio(folder.path("coded.ogg"), "vorbisenc quality=0.5 ! oggmux", damaged_music(), rate);
  Pipeline pipeline("filesrc name=file ! oggdemux ! vorbisdec ! declick ! fakesink name=out");
  pipeline.set("file", "location", folder.path("coded.ogg"));
  ASSERT_EQ(pipeline.run(), "");
  for (const double time : {0.25, 0.5}) {
    const auto error_of = [&](Signal samples) {
      return error_db(between(quiet_music(1), time - 0.002, time + 0.007, rate),
                      between(samples, time - 0.002, time + 0.007, rate));
    };
    EXPECT_LT(error_of(pipeline.output.samples), error_of(damaged_music()) - 8) << time;
  }
}

TEST(Denoise, ItsPropertiesReachTheAudioWhilePlaying) {
  const Samples hiss = noise(2, rate, 1, 0.01F);
  Harness harness("denoise reduction=6");
  harness.start();
  harness.feed(hiss);
  harness.set("reduction", 18);
  harness.feed(hiss);
  harness.set("output", "removed");
  harness.feed(hiss);
  EXPECT_NEAR(level_db(harness.output.samples, 1, 1.8), -46, 0.3);
  EXPECT_NEAR(level_db(harness.output.samples, 2.1, 2.4), -58, 0.3);
  EXPECT_NEAR(level_db(harness.output.samples, 4.1, 5), -41.2, 0.3);

  const auto level_with = [&](const std::string& properties) {
    return level_db(Harness("denoise method=wiener " + properties).run(hiss), 1, 2);
  };
  EXPECT_LT(level_with("oversubtraction=4"), level_with("") - 3);
  EXPECT_GT(level_with("smoothing=0"), level_with("") + 0.5);
}

TEST(Denoise, TheSpeechMethodKeepsOnlyVoices) {
  const Samples input = whine(2, rate);
  EXPECT_NEAR(level_db(Harness("denoise").run(input), 1, 2), level_db(input, 1, 2), 1);
  EXPECT_LT(level_db(Harness("denoise method=speech").run(input), 1, 2), whine_lowered_db);
}

TEST(Denoise, LowLatencyIsReportedAndStillLowersNoise) {
  const Samples input = noise(1, rate, 1, 0.01F);
  Harness harness("denoise low-latency=true");
  EXPECT_LT(level_db(harness.run(input), 0.5, 1), level_db(input, 0.5, 1) - 15);
  EXPECT_GT(harness.latency(), 20 * GST_MSECOND);
  EXPECT_LE(harness.latency(), 25 * GST_MSECOND);
}

TEST(Denoise, ItsLimiterHoldsPeaksUnlessNothingIsReduced) {
  const Samples loud = mixed(tone(440, 1, rate, 1.2F), noise(1, rate, 1, 0.01F));
  EXPECT_GT(peak(Harness("denoise").run(loud)), 1.1);
  EXPECT_LE(peak(Harness("denoise limiter=on").run(loud)), 1);
  EXPECT_EQ(Harness("denoise limiter=on reduction=0").run(loud), loud);
}

TEST(Denoise, SavesAProfileOnceLearnedThatServesAnotherRate) {
  const ScratchFolder folder;
  const std::string path = folder.path("caf\u00E9 ! \"hum\".txt");
  Harness learner("denoise learn-start=500000000 learn-duration=1000000000");
  learner.set("save-profile", path);
  learner.start({GST_AUDIO_FORMAT_F32, 22050, 1});
  learner.feed(whine(1.2, 22050));
  EXPECT_FALSE(std::filesystem::exists(path));
  learner.feed(whine(1, 22050));
  EXPECT_EQ(NoiseProfile::load(path).points().back().hertz, 11025);

  Harness user("denoise");
  user.set("profile", path);
  EXPECT_LT(level_db(user.run(whine(1, rate)), 0.3, 0.9), whine_lowered_db);
}

TEST(Denoise, SavesWhatItTrackedAtTheEnd) {
  const ScratchFolder folder;
  Harness harness("denoise");
  harness.set("save-profile", folder.path("tracked"));
  harness.run(noise(2, rate, 1, 0.01F));
  EXPECT_NEAR(NoiseProfile::load(folder.path("tracked")).points()[300].level_db, -83.8, 2);
}

TEST(Denoise, WhatItLearnedOutlastsASeekAMethodAndAFormat) {
  Harness harness("denoise learn-duration=500000000");
  harness.start();
  harness.feed(whine(1, rate));
  harness.flush();
  harness.set("method", "wiener");
  harness.start({GST_AUDIO_FORMAT_F32, 44100, 1}, time_segment(30));
  harness.output.clear();
  harness.feed(whine(1, 44100));
  EXPECT_LT(level_db(harness.output.samples, 0.2, 0.8, 44100), whine_lowered_db);
}

TEST(Denoise, ADamagedProfileIsAnErrorThatNamesTheCause) {
  const ScratchFolder folder;
  const std::string path = folder.write("bad", "tsm-noise-profile 1\n0 -90\n100 loud\nend\n");
  Pipeline pipeline("audiotestsrc num-buffers=2 ! denoise name=it ! fakesink");
  pipeline.set("it", "profile", path);
  const std::string error = pipeline.run();
  EXPECT_NE(error.find(path + ": line 3: \"loud\" is not a number"), std::string::npos) << error;
}

TEST(Denoise, SaysWhenThereWasNothingToLearnAndKeepsTheOldFile) {
  const ScratchFolder folder;
  const std::string path = folder.write("old", "old");
  for (const char* description : {"denoise", "denoise learn-duration=200000000"}) {
    Harness harness(description);
    harness.set("save-profile", path);
    harness.run(Samples(rate / 2));
    EXPECT_NE(harness.bus.error().find("no noise profile was saved"), std::string::npos);
    EXPECT_EQ(std::filesystem::file_size(path), 3U);
  }
  Harness harness("denoise learn-start=9000000000 learn-duration=200000000");
  EXPECT_EQ(harness.run(whine(0.5, rate)).size(), rate / 2U);
  EXPECT_EQ(harness.bus.messages(GST_MESSAGE_WARNING).size(), 1U);
}

}  // namespace
}  // namespace tsm::testing
