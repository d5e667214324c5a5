#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <random>
#include <sstream>

#include "common/failure.h"
#include "common/frame_rate.h"
#include "common/text.h"
#include "input/ac3_header.h"
#include "input/channel_order.h"
#include "input/clock.h"
#include "input/file_structure.h"
#include "input/frame_grid.h"
#include "input/sound_survey.h"
#include "options.h"
#include "output/staged_file.h"
#include "output/wave_chunks.h"
#include "picture/header_rate.h"
#include "subtitles/blu_ray_subtitles.h"
#include "subtitles/dvd_subtitles.h"
#include "subtitles/subtitle_text.h"

namespace tsm::conform {
namespace {

using namespace std::literals;

const Timeline to_pal{Ratio(25, 24), {}};

struct Sample {
  std::string_view before;
  std::string_view after;
};

constexpr Sample srt{
    "1\n00:00:25,000 --> 01:02:30,000 X1:100\nAt 00:00:25,000 we go --> there\n\n"
    "2\n 0:01:40.5-->0:01:41\n<00:00:25.000>\n\n",
    "1\n00:00:24,000 --> 01:00:00,000 X1:100\nAt 00:00:25,000 we go --> there\n\n"
    "2\n 0:01:36.480-->0:01:36,960\n<00:00:25.000>\n\n"};
constexpr Sample webvtt{
    "WEBVTT 00:25.000\n\nNOTE <00:25.000>\n\nid\n00:25.000 --> 00:00:50.000 line:25%\nA <00:37.500>b "
    "<b>c</b>",
    "WEBVTT 00:25.000\n\nNOTE <00:25.000>\n\nid\n00:24.000 --> 00:00:48.000 line:25%\nA <00:36.000>b "
    "<b>c</b>"};
constexpr Sample ass{
    "[Script Info]\nTitle: 0:00:25.00\n[V4+ Styles]\nFormat: Start, End\n[Events]\nFormat: Layer, Style, "
    "End, Start, Text\n"
    "Comment: 0,A,0:00:50.00,0:00:25.00,x\n"
    "Dialogue: 0,A,0:00:50.00,0:00:25.00,{\\k13}a{\\kf12\\fs25}b \\k25 0:00:25.00,"
    "{\\fad(250,0)\\move(25,25,50,50,100,200)\\t(0,500,\\frz25)\\t(25,\\fs25)\\pos(25,25)}\n",
    "[Script Info]\nTitle: 0:00:25.00\n[V4+ Styles]\nFormat: Start, End\n[Events]\nFormat: Layer, Style, "
    "End, Start, Text\n"
    "Comment: 0,A,0:00:48.00,0:00:24.00,x\n"
    "Dialogue: 0,A,0:00:48.00,0:00:24.00,{\\k12}a{\\kf12\\fs25}b \\k25 0:00:25.00,"
    "{\\fad(240,0)\\move(25,25,50,50,96,192)\\t(0,480,\\frz25)\\t(25,\\fs25)\\pos(25,25)}\n"};

struct Form {
  std::string_view mark;
  std::size_t zeros_before;
  std::size_t zeros_after;
  /// Stands for each "A". In the wide forms it holds the bytes of a line end and a digit.
  std::string_view foreign_letter;
};

std::string saved_as(std::string_view text, const Form& form, std::string_view line_end) {
  std::string bytes(form.mark);
  for (const char& letter : text) {
    if (letter == 'A') bytes += form.foreign_letter;
    for (const char unit : letter == '\n' ? line_end : std::string_view(&letter, 1)) {
      bytes.append(form.zeros_before, '\0').append(1, unit).append(form.zeros_after, '\0');
    }
  }
  return bytes;
}

constexpr std::array<Form, 9> forms{{{"", 0, 0, "\xe5"},
                                     {"", 0, 0, "\x83\x5c"},
                                     {"\xef\xbb\xbf", 0, 0, "\xc3\xa5"},
                                     {"\xff\xfe", 0, 1, "\n0"},
                                     {"\xfe\xff", 1, 0, "0\n"},
                                     {"", 0, 1, "\n0"},
                                     {"", 1, 0, "0\n"},
                                     {"\xff\xfe\0\0"sv, 0, 3, "\n0\0\0"sv},
                                     {"\0\0\xfe\xff"sv, 3, 0, "\0\0\x30\n"sv}}};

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

TEST(FrameRates, EverySpellingOfAnNtscRateIsExact) {
  for (const char* text :
       {"23.976", "23,976", "23.98", "23.97", "23.980", "23.976024", "24000/1001", " 23.976 fps", "23.98p"}) {
    EXPECT_EQ(parse_frame_rate(text), Ratio(24000, 1001)) << text;
  }
  EXPECT_EQ(parse_frame_rate("29.97"), Ratio(30000, 1001));
  EXPECT_EQ(parse_frame_rate("59,94"), Ratio(60000, 1001));
  EXPECT_EQ(parse_frame_rate("24.000"), Ratio(24, 1));
  EXPECT_EQ(parse_frame_rate("23.9"), Ratio(239, 10));
  EXPECT_EQ(parse_frame_rate("23.99"), Ratio(2399, 100));
  EXPECT_EQ(parse_frame_rate("2997/125"), Ratio(2997, 125));
  for (const char* text : {"", "0", "-25", "25/0", "25/", "1e1", "nan", "inf", "1001", "25x", "2,5.0"}) {
    EXPECT_EQ(parse_frame_rate(text), std::nullopt) << text;
  }
}

TEST(Durations, AreSecondsOrClockTimes) {
  EXPECT_EQ(parse_time("90,5"), 90500ms);
  EXPECT_EQ(parse_time("90:30"), 90min + 30s);
  EXPECT_EQ(parse_time("1:30:00.250"), 90min + 250ms);
  for (const char* text : {"", "-1", "1:60", "1.5:00", "1:00:00:00", "1:", "1001:00:00", "an hour"}) {
    EXPECT_EQ(parse_time(text), std::nullopt) << text;
  }
}

std::string complaint_about_arguments(const std::string& line) {
  std::istringstream stream("tsm-conform " + line);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  try {
    return "none for " + parse_options(static_cast<int>(words.size()), arguments.data()).input;
  } catch (const UsageError& error) {
    return error.what();
  }
}

TEST(Options, AWrongCommandLineIsExplained) {
  for (const auto& [line, message] : {std::pair{"a --fps 25", "one input and one output"},
                                      {"a b", "say what to change"},
                                      {"a b --fps fast", "\"fast\" is no frame rate"},
                                      {"a b --from 24", "--from needs --fps"},
                                      {"a b --fps 25 --duration 4", "--duration sets the speed"},
                                      {"a b --duration 1:75", "is no length of time"},
                                      {"a b --fps 25 --pitch up", "keep or follow"},
                                      {"a b --semitones 25", "from -24 to 24"},
                                      {"a b --fps 25 --audio-codec h264", "is no sound codec"},
                                      {"a b --delay soon", "is no length of time"},
                                      {"a b --bit-rate 4", "is no bit rate"},
                                      {"a b --sample-rate 48000dB", "is no rate"},
                                      {"a b --peaks clip", "limit, lower or leave"},
                                      {"a b --audio-tracks 3-1", "names no track"},
                                      {"a b --fps 25 --together 1-2 --together 2,3", "track 2 twice"},
                                      {"a b --fps 25 --language klingon", "is no language code"},
                                      {"a b --fps 25 --plot c", "--plot needs --match"},
                                      {"a b --match c --mux --delay -250ms --bit-rate 1,5M", "none for a"},
                                      {"--fps=25 --audio-codec E-AC-3 -- -a b", "none for -a"}}) {
    EXPECT_NE(complaint_about_arguments(line).find(message), std::string::npos) << line;
  }
}

/// Seeded mutations of valid input. TSM_FUZZ_ROUNDS makes the run longer.
class Fuzz : public ::testing::Test {
 protected:
  static long rounds() {
    const char* text = std::getenv("TSM_FUZZ_ROUNDS");
    return text != nullptr ? std::atol(text) : 5000;
  }

  std::size_t below(std::size_t limit) { return random_() % limit; }

  std::string mutated(std::string bytes) {
    constexpr std::array pieces{"9999999999999999999"sv,
                                "999:"sv,
                                "-->"sv,
                                "\n"sv,
                                "\r"sv,
                                ","sv,
                                "."sv,
                                "-"sv,
                                "{\\k"sv,
                                "\\t("sv,
                                "<"sv,
                                "\0"sv,
                                "\xff\xff\xff\xff"sv,
                                "\0\0\0\1"sv};
    for (std::size_t edits = 1 + below(5); edits > 0; --edits) {
      const std::size_t at = below(bytes.size() + 1);
      const std::array<std::string, 4> insertions{"", std::string(1, static_cast<char>(below(256))),
                                                  std::string(pieces.at(below(pieces.size()))),
                                                  bytes.substr(below(bytes.size() + 1), below(30))};
      bytes.replace(at, below(20) == 0 ? bytes.size() : below(3), insertions.at(below(insertions.size())));
    }
    return bytes;
  }

 private:
  std::mt19937 random_{2425};
};

std::string without_times(std::string text) {
  std::erase_if(text,
                [](char letter) { return "0123456789:,.+- \0"sv.find(letter) != std::string_view::npos; });
  return text;
}

TEST_F(Fuzz, SubtitlesAreRefusedOrKeepAllButTheirTimes) {
  const std::array timelines{to_pal, Timeline{Ratio(1, 20), {}},
                             Timeline{Ratio(32, 1), TimeMap({{30s, 40s}})}};
  long accepted = 0;
  for (long round = 0; round < rounds(); ++round) {
    const std::string bytes = mutated(
        saved_as(std::array{srt, webvtt, ass}.at(below(3)).before, forms.at(below(forms.size())), "\r\n"));
    try {
      ASSERT_EQ(without_times(retime_subtitle_file(bytes, timelines.at(below(3)))), without_times(bytes));
      ASSERT_EQ(retime_subtitle_file(bytes, {}), bytes);
      ++accepted;
    } catch (const Failure& failure) {
      ASSERT_STRNE(failure.what(), "");
    }
  }
  EXPECT_GT(accepted, rounds() / 5);
}

TEST_F(Fuzz, NumbersAreRefusedOrWithinTheirLimits) {
  for (long round = 0; round < rounds(); ++round) {
    const std::string text = mutated(std::array{"23.976", "24000/1001", "1:30:00,5"}.at(below(3)));
    const double rate = parse_frame_rate(text).value_or(Ratio()).value();
    ASSERT_TRUE(rate >= min_frame_rate * 0.999 && rate <= max_frame_rate * 1.001) << text;
    const Time time = parse_time(text).value_or(Time());
    ASSERT_TRUE(time >= Time() && time <= longest_time) << text;
  }
}

TEST_F(Fuzz, FileStructuresNeverLeadOutsideTheFile) {
  const std::array seeds{
      "\0\0\0\x08"
      "ftyp\0\0\0\x31moov\0\0\0\x29trak\0\0\0\x0ctkhd\0\0\0\3\0\0\0\x15udta\0\0\0\x0dnameTitle\0\0\0\x09mdat."s,
      "\x1a\x45\xdf\xa3\x80\x18\x53\x80\x67\x8d\x10\x43\xa7\x70\x88\x45\xb9\x85\xb6\x83\x98\x81\x01"s,
      "\x1a\x45\xdf\xa3\x80\x18\x53\x80\x67\x97\x16\x54\xae\x6b\x92\xae\x90\x83\x81\1\x86\x81V\x41\xe4\x87\x41\xe7\x84mvcC"s,
      "FORM\0\0\0\x22"
      "AIFFodd \0\0\0\1x\0CHAN\0\0\0\x0c\0\x7b\0\6\0\0\0\0\0\0\0\0"s};
  const StagedFile file(::testing::TempDir() + "structure", true);
  const std::string& path = file.temporary_path();
  std::ofstream(path) << seeds[0];
  ASSERT_EQ(mp4_track_titles(path), std::vector{"Title"s});
  std::ofstream(path) << seeds[1];
  ASSERT_TRUE(matroska_extras(path).rich_chapters);
  std::ofstream(path) << seeds[2];
  ASSERT_EQ(picture_extensions(path, 0).size(), 1U);
  std::ofstream(path) << seeds[3];
  ASSERT_EQ(AppleLayout::all_in(path).at(0).order(6).at(1), AV_CHAN_FRONT_CENTER);
  for (long round = 0; round < rounds() / 10; ++round) {
    const std::string bytes = mutated(seeds.at(below(seeds.size())));
    std::ofstream(path) << bytes;
    ASSERT_LT(missing_bytes(path), std::uint64_t{1} << 57U);
    ASSERT_LE(mp4_track_titles(path).size(), bytes.size() / 8);
    ASSERT_EQ(matroska_codecs(path).size(), matroska_codec_places(path).size());
    ASSERT_LE(picture_extensions(path, 0).size(), 4U);
    ASSERT_LE(AppleLayout::all_in(path).size(), bytes.size() / 20);
    ASSERT_FALSE(mp4_index_is_first(path) && matroska_extras(path).rich_chapters);
  }
}

TEST_F(Fuzz, StreamHeadersAreRefusedOrCorrected) {
  capture_libav_log();
  const std::string unit = "\x67\x42\xc0\x0a\xda\x7b\x01\x10\0\0\3\0\x10\0\0\3\3\0\xf1\x22\x6a"s;
  const auto bytes_of = [](const std::string& text) {
    return std::span(reinterpret_cast<const std::uint8_t*>(text.data()), text.size());
  };
  long corrected = 0;
  for (long round = 0; round < rounds() / 10; ++round) {
    const CodecParameters parameters(avcodec_parameters_alloc());
    parameters->codec_id = below(4) == 0 ? AV_CODEC_ID_HEVC : AV_CODEC_ID_H264;
    const std::string record = "\1\x42\xc0\x0a\xff\xe1\0\x15"s + unit + '\0';
    set_extradata(*parameters, bytes_of(below(2) == 0 ? record : mutated(record)));
    const Packet packet =
        packet_of(bytes_of(mutated("\0\0\0\x15"s + unit + "\0\0\0\5\6\1\1\x52\x80\0\0\0\2\x65\x88"s)));
    packet->flags = AV_PKT_FLAG_KEY;
    try {
      HeaderRepeater(*parameters).apply(*packet);
      HeaderRate(*parameters, Ratio(25, 1), Ratio(25, 1), true).correct(*packet);
      ++corrected;
    } catch (const Failure& failure) {
      ASSERT_STRNE(failure.what(), "");
    }
  }
  EXPECT_GT(corrected, 0);
}

TEST_F(Fuzz, MpegHeadersComeOutTheSameWhenCorrectedTwice) {
  const std::string seed =
      "\0\0\1\xb3\4\0\x40\x14\xff\xff\xe0\x18\0\0\1\xb5\x14\x82\2\3\2\x20\0\0\1\xb8\x84\x08\2\x40"
      "\0\0\1\0\2\x0f\xff\0\0\1\xb5\x8f\xff\xf3\xc3\x80\0\0\1\1\x12"s;
  ASSERT_TRUE(Mpeg2Frame::read(as_bytes(seed)).repeats_field);
  long alike = 0;
  for (long round = 0; round < rounds(); ++round) {
    const std::string bytes = mutated(seed);
    Bytes once(bytes.begin(), bytes.end());
    Mpeg2Headers(false, Ratio(25, 1), true).correct(once);
    Bytes twice = once;
    Mpeg2Headers(false, Ratio(25, 1), true).correct(twice);
    if (twice == once && !Mpeg2Frame::read(once).repeats_field) ++alike;
  }
  // In the rest, a change made or unmade a start code.
  EXPECT_GT(alike, rounds() * 9 / 10);
}

TEST_F(Fuzz, Ac3HeadersAreRefusedOrWithinTheirCodes) {
  const std::array seeds{"\x0b\x77\0\0\x1e\x30\xe1\xa1\x6a\xd3\x6f\x80\0\0"s,
                         "\x0b\x77\0\6\x3f\x87\xd9\x37\xff\x12\x34\x56\x78\0"s};
  long read = 0;
  for (long round = 0; round < rounds(); ++round) {
    const auto header =
        Ac3Header::read(as_bytes(mutated(seeds.at(below(2))) + std::string(below(40), '\xff')));
    if (!header) continue;
    ++read;
    ASSERT_TRUE(header->dialogue_level >= -31 && header->dialogue_level <= -1);
    ASSERT_TRUE(header->centre_mix < 4 && header->loro_surround_mix < 8 && header->service < 8);
  }
  EXPECT_GT(read, rounds() / 10);
}

TEST_F(Fuzz, ChannelLayoutsGiveEachChannelAPlaceOfItsOwnOrNone) {
  int known = 0;
  for (std::uint64_t tag = 100; tag < 200; ++tag) {
    for (int channels = 1; channels <= 16; ++channels) {
      AppleLayout layout{0, std::string(12, '\0')};
      put_big_endian(layout.bytes, 0, 4, tag << 16U | channels);
      if (!layout.order(channels).empty()) ++known;
    }
  }
  EXPECT_EQ(known, 84);
  std::string list(AppleLayout::size_with_list(2), '\0');
  list[11] = list[15] = 2;
  list[35] = 1;
  for (long round = 0; round < rounds(); ++round) {
    const ChannelOrder order = AppleLayout{0, mutated(list)}.order(2);
    ASSERT_TRUE(order.empty() || (order.size() == 2 && order[0] != order[1]));
  }
}

TEST_F(Fuzz, WaveChunksKeepTheirSizeUnlessTheyHoldText) {
  const WaveChange change{to_pal, 48048, 48000, 24};
  const std::string records = "\2\0\0\0"s + std::string(800, '\x41');
  for (long round = 0; round < rounds() / 5; ++round) {
    const std::string id = std::array{"cue ", "smpl", "cart", "r64m", "bext", "iXML"}.at(below(6));
    WaveChunk chunk{
        id, mutated(id == "iXML" ? "<BWF_TIME_REFERENCE_LOW>1</BWF_TIME_REFERENCE_LOW><AUDIO_BIT_DEPTH>"
                                 : records)};
    const std::size_t size = chunk.bytes.size();
    std::vector<std::string> notes;
    ASSERT_TRUE(correct_wave_chunk(chunk, change, notes));
    ASSERT_TRUE(chunk.bytes.size() == size || listed(id, "bext iXML"));
  }
}

TEST_F(Fuzz, PictureSubtitlesAreRefusedOrKeepTheirSize) {
  const std::string sup =
      "PG\0\1\x5f\x90\0\0\0\0\x16\0\x0b\0\x40\0\x30\x10\0\0\0\0\0\0PG\0\1\x5f\x90\0\0\0\0\x80\0\0"s;
  const std::string index =
      "# VobSub index file, v7\ntime offset: 250\nid: en\ndelay: -00:00:01:000\ntimestamp: 00:00:26:000, "
      "filepos: 000000000\n";
  const std::string packs =
      "\0\0\1\xba\x44\0\4\0\4\1\1\x89\xc3\xf8\0\0\1\xbd\0\x19\x81\x80\5\x21\0\1\0\1\x20"
      "\0\x10\0\4\0\0\0\x0a\1\xff\0\x64\0\x0a\2\xff"s;
  std::string new_index = index;
  std::string new_packs = packs;
  retime_vobsub_files(new_index, new_packs, to_pal);
  EXPECT_TRUE(
      new_index.ends_with("240\nid: en\ndelay: -00:00:00:960\ntimestamp: 00:00:24:960, filepos: 000000000\n"))
      << new_index;
  EXPECT_EQ(new_packs[40], 96);
  long accepted = 0;
  for (long round = 0; round < rounds(); ++round) {
    try {
      const std::string bytes = mutated(round % 2 == 0 ? sup : packs);
      new_packs = bytes;
      new_index = below(2) == 0 ? index : mutated(index);
      round % 2 == 0 ? void(new_packs = retime_sup_file(bytes, to_pal))
                     : retime_vobsub_files(new_index, new_packs, to_pal);
      ASSERT_EQ(new_packs.size(), bytes.size());
      ++accepted;
    } catch (const Failure& failure) {
      ASSERT_STRNE(failure.what(), "");
    }
  }
  EXPECT_GT(accepted, rounds() / 5);
}

/// Parts with random clocks, whose sound is stored up to half a second before or after its picture.
TEST_F(Fuzz, ClocksThatJumpAreJoinedWithoutAGapAndInSync) {
  for (long round = 0; round < rounds() / 100; ++round) {
    ClockSurvey survey;
    std::array<std::vector<std::int64_t>, 2> stored;
    const auto lag = static_cast<std::int64_t>(below(25)) - 12;
    std::int64_t clock = 0;
    for (int part = 0; part < 5; ++part) {
      const auto frames = static_cast<std::int64_t>(75 + below(100));
      for (std::int64_t frame = -12; frame < frames + 12; ++frame) {
        for (const int track : {0, 1}) {
          const std::int64_t own = frame - track * lag;
          if (own < 0 || own >= frames) continue;
          const Packet packet = new_packet();
          packet->stream_index = track;
          packet->time_base = {1, 1000};
          packet->duration = 40;
          packet->pts = packet->dts = stored.at(track).emplace_back(clock + 40 * own);
          survey.add(*packet, track == 0 ? ClockSurvey::Role::picture : ClockSurvey::Role::sound);
        }
      }
      const auto jump = static_cast<std::int64_t>(below(2) == 0 ? below(5000) : below(10'000'000));
      clock += 40 * frames + (below(2) == 0 ? -1000 - jump : 12000 + jump);
    }
    const ClockRepair repair = survey.finish().value_or(ClockRepair());
    ASSERT_EQ(repair.joins.size(), 4U) << round;
    for (const int track : {0, 1}) {
      for (const ClockRepair::Step& step : repair.steps.at(track))
        ASSERT_EQ(1ms * stored.at(track).at(step.first_packet) + step.offset, 40ms * step.first_packet)
            << round;
    }
  }
}

TEST(FrameGrids, ATimeOnTheWrongFrameIsMendedAndALostFrameIsNot) {
  std::vector<FrameGrid::Frame> frames;
  frames.reserve(400);
  for (int frame = 0; frame < 400; ++frame)
    frames.push_back({40ms * (frame + ((frame >= 50 && frame < 70) || frame >= 200 ? 1 : 0)), true});
  const FrameGrid grid = FrameGrid::at_rate(frames, Ratio(25, 1));
  EXPECT_EQ(grid.irregular(), 1);
  EXPECT_EQ(grid.time_of(60), 60 * 40ms);
  EXPECT_EQ(grid.time_of(300), 301 * 40ms);
}

TEST(Objects, AreFoundInTheMajorSyncOfTrueHd) {
  std::string packet = "\xc0\x40\0\0\xf8\x72\x6f\xba"s + std::string(24, '\0');
  packet.replace(20, 2, "\x30\x7c");
  EXPECT_FALSE(has_objects(AV_CODEC_ID_TRUEHD, packet));
  packet.replace(20, 2, "\x43\xfc");
  EXPECT_TRUE(has_objects(AV_CODEC_ID_TRUEHD, packet));
}

}  // namespace
}  // namespace tsm::conform
