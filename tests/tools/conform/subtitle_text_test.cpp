#include "subtitles/subtitle_text.h"

#include <gtest/gtest.h>

#include "common/failure.h"
#include "subtitle_samples.h"

namespace tsm::conform {
namespace {

using namespace std::literals;

TEST(Subtitles, OnlyTheTimesChangeInEveryEncodingAndLineEnd) {
  for (const Sample& sample : {srt, webvtt, ass}) {
    for (const Form& form : forms) {
      for (const char* line_end : {"\n", "\r\n", "\r", "\r\r\n"}) {
        EXPECT_EQ(retime_subtitle_file(saved_as(sample.before, form, line_end), to_pal),
                  saved_as(sample.after, form, line_end));
      }
    }
  }
}

TEST(Subtitles, HoursAppearWhenTheyAreNeeded) {
  EXPECT_EQ(retime_subtitle_file("WEBVTT\n\n48:00.000 --> 57:36.000\n", {Ratio(24, 25), {}}),
            "WEBVTT\n\n50:00.000 --> 01:00:00.000\n");
}

TEST(Subtitles, AnEditorsDashesAndSpacesAreTakenAsTheyAre) {
  EXPECT_EQ(retime_subtitle_file("1\n\xe2\x80\x8e"
                                 "00:00:25:000\xc2\xa0\xe2\x80\x94> 00:00:50,000\n",
                                 to_pal),
            "1\n\xe2\x80\x8e"
            "00:00:24:000\xc2\xa0\xe2\x80\x94> 00:00:48,000\n");
}

std::string complaint_about(const std::string& text) {
  try {
    return "none: " + retime_subtitle_file(text, to_pal);
  } catch (const Failure& failure) {
    return failure.what();
  }
}

TEST(Subtitles, ATimeThatCannotBeReadIsNeverLeftBehindInSilence) {
  for (const char* line :
       {"00:00:01,000 --> soon", "2 00:00:01,000 --> 00:00:02,000", "00.00.01 --> 00.00.02",
        "9999999:00:00,000 --> 9999999:00:01,000", "00:00:01,000 --> 00:00:02, 500"}) {
    EXPECT_TRUE(complaint_about("1\r\n00:00:00,000 --> 00:00:01,000\r\n\r\n"s + line).starts_with("line 4"))
        << line;
  }
  EXPECT_TRUE(complaint_about("[Events]\nDialogue: 0,0:00:01.00").starts_with("line 2"));
  EXPECT_EQ(complaint_about("{1}{25}MicroDVD"), "it has no SRT, WebVTT or ASS times");
  EXPECT_EQ(complaint_about(""), "it has no SRT, WebVTT or ASS times");
}

TEST(Subtitles, OddTimesAreReadAsTheyAreMeant) {
  for (const auto& [before, after] :
       {Sample{"-00:00:01,000 --> 00:00:02,000", "-00:00:00,960 --> 00:00:01,920"},
        {"00:00:-2,-500 --> -00:00:01,000", "-00:00:02,400 --> -00:00:00,960"},
        {"00:00:75,000 --> 00:01:40,000", "00:01:12,000 --> 00:01:36,000"},
        {"00:00:02:50 --> 00:00:05:000", "00:00:02:400 --> 00:00:04:800"},
        {"Dialogue: 0,-0:00:01.00,0:00:02:50,", "Dialogue: 0,-0:00:00.96,0:00:02:40,"}}) {
    EXPECT_EQ(retime_subtitle_file(before, to_pal), after);
  }
}

TEST(Subtitles, OneUnreadableTimeAmongManyStaysAndIsNamed) {
  std::string complaint;
  EXPECT_EQ(retime_subtitle_file("0:25 --> 0:50\n\n0:51 --> soon\n\n1:15 --> 1:40\n", to_pal, &complaint),
            "00:24,000 --> 00:48,000\n\n0:51 --> soon\n\n01:12,000 --> 01:36,000\n");
  EXPECT_TRUE(complaint.starts_with("line 3")) << complaint;
}

TEST(Subtitles, WhatAMapCutsIsTakenOutAndNothingHangsThroughAnInsert) {
  const Timeline edited{{}, TimeMap({{10s, 10s}, {20s, 10s}, {30s, 20s}, {30s, 50s}})};
  EXPECT_EQ(retime_subtitle_file("1\n00:09,000 --> 00:11,000\nA\n\n2\n00:12,000 --> 00:13,000\nB\n7\n\n"
                                 "3\n00:29,000 --> 00:33,000\nC\n",
                                 edited),
            "1\n00:09,000 --> 00:10,000\nA\n\n2\n00:50,000 --> 00:53,000\nC\n");
  EXPECT_EQ(retime_subtitle_file("WEBVTT\n\nname\n00:12.000 --> 00:13.000\nB\n\n00:21.000 --> 00:22.000\nC\n",
                                 edited),
            "WEBVTT\n\n00:11.000 --> 00:12.000\nC\n");
  EXPECT_EQ(
      retime_subtitle_file(
          "[Events]\nDialogue: 0,0:00:12.00,0:00:13.00,B\nDialogue: 0,0:00:21.00,0:00:22.00,C\n", edited),
      "[Events]\nDialogue: 0,0:00:11.00,0:00:12.00,C\n");
}

}  // namespace
}  // namespace tsm::conform
