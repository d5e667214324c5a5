#include "options.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "common/failure.h"
#include "common/frame_rate.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

using namespace std::literals;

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
  EXPECT_EQ(parse_time("2s"), 2s);
  EXPECT_EQ(parse_time("-250 ms"), -250ms);
  for (const char* text : {"", "1:60", "1.5:00", "1:00:00:00", "1:", "1001:00:00", "an hour"}) {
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
                                      {"a b --fps 25 --audio-codec h264", "is no audio codec"},
                                      {"a b --delay soon", "is no length of time"},
                                      {"a b --bit-rate 4", "is no bit rate"},
                                      {"a b --sample-rate 48000dB", "is no rate"},
                                      {"a b --peaks clip", "limit, lower or leave"},
                                      {"a b --audio-tracks 3-1", "names no track"},
                                      {"a b --fps 25 --together 1-2 --together 2,3", "track 2 twice"},
                                      {"a b --fps 25 --language klingon", "is no language code"},
                                      {"a b --fps 25 --language xyz", "is no language code"},
                                      {"a b --duration -2s", "more than 0"},
                                      {"a b --output-dir c --fps 25 --plot d", "only with --together all"},
                                      {"a --output-dir c --match d", "write one file"},
                                      {"a b --ceiling 3", "is no level from -60 to 0"},
                                      {"a b --declick 2", "a sensitivity from 0 to 1"},
                                      {"a b --denoise=tape", "speech, film, music, vinyl or tape-hiss"},
                                      {"--declick a.wav b.wav --denoise --ceiling -1dBTP", "none for a.wav"},
                                      {"--declick vinyl --denoise 7.5 a b --duration 2s", "none for a"},
                                      {"a b --match c --mux --delay -250ms --bit-rate 1,5M", "none for a"},
                                      {"--fps=25 --audio-codec E-AC-3 -- -a b", "none for -a"}}) {
    EXPECT_NE(complaint_about_arguments(line).find(message), std::string::npos) << line;
  }
}

}  // namespace
}  // namespace tsm::conform
