#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <random>

#include "core/text/text.h"
#include "support/temporary_folder.h"
#include "tsm/time_map.h"

namespace tsm::testing {
namespace {

using namespace std::string_literals;

// The key points in milliseconds, or the error.
std::string outcome(std::string_view bytes) {
  try {
    const TimeMap map = TimeMap::parse(bytes);
    std::string text;
    for (const auto& [input, output] : map.key_points()) {
      text += std::to_string(input.count() / 1000000) + ">" + std::to_string(output.count() / 1000000) + " ";
    }
    return text;
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
}

std::string widened(std::u16string_view text, int unit_bytes, bool big_endian) {
  std::string bytes;
  for (const char32_t unit : text) {
    for (int i = 0; i < unit_bytes; ++i)
      bytes += static_cast<char>(unit >> 8 * (big_endian ? unit_bytes - 1 - i : i));
  }
  return bytes;
}

const std::vector<std::string> same_map{
    "1.5 2\n3675.25 3700\n",
    "1.5,2\r\n3675.25,3700",
    "1.5, 2\r3675.25 , 3700\r",
    "\t1.5\t\t2\t\n  3675.25    3700  \n",
    "1,5;2\n3675,25;3700;;\n;;\n",
    "1,5 2\n3675,25 3700,0\n",
    "1,5, 2\n3675,25, 3700,0\n",
    "1,5\t2\n3.675,25\t3.700,00\n",
    "1,5;2\n3\u202F675,25;3\u00A0700\n",
    "1.5,2\n\"3,675.25\",\"3,700.00\"\n",
    "\"1,5\",2\n\"3675,25\",3700\n",
    "0:00:01.500 0:02\n1:01:15.250 61:40\n",
    "00:00:01,500;00:00:02,000\n01:01:15,250;01:01:40,000\n",
    "00:00:01,500 00:00:02,000\n01:01:15,250 01:01:40,000\n",
    "1.5E+00,2e0\n+3.67525E+03,3700.\n",
    "1.5 s -> 2 s\n3675.25s 3700s\n",
    "\uFEFF1.5,2\n3675.25,3700\n\x1A",
    "sep=;\n2001: A Space Odyssey\nReel 2, take 3\n\nEingang;Ausgang\n1,5;2\n3675,25;3700\n",
    "2001 A Space Odyssey\n1.5 2\n3675.25 3700\n",
    "Entr\351e;Sortie\n1,5;2\n3675,25;3700\n",
    "# 1 1\n1.5 2 # door; slams\n\n// 7 7\n\"# a, b\",\n3675.25 3700 scene 2\n",
    "1.5,2,take 3\n3675.25,3700,\"end, at last\"\n",
    "1.5\t2\tdoor; slams\n-----\n3675.25\t3700\n",
    "1.5,2,door; slams\n3675.25 3700 a|b\n",
    "door,1.5,2\nend,3675.25,3700\n",
    ",1.5,2\n,3675.25,3700\n",
    "No.,Output time,Input time\n1,2,1.5\n2,3700,3675.25\n",
    "output input\n2 1.5\n3700 3675.25\n",
    "in,out\n1.5,2\nin,out\n1.5,2\n3675.25,3700\n",
    "=\"1.5\",'2\n\uFF13675.25\uFF0C3700\n",
    widened(u"\uFEFFin\tout\r\n1,5\t2\r\n3675,25\t3700\r\n", 2, false),
    widened(u"\uFEFF\u5165\u529B \U0001F3AC\n1.5 2\n3675.25 3700\n", 2, true),
    widened(u"1.5 2\n3675.25 3700\n", 2, false),
    widened(u"1.5 2\n3675.25 3700\n", 2, true),
    widened(u"\uFEFF1.5 2\n3675.25 3700\n", 4, false),
};

TEST(TimeMapFile, ReadsEveryFormAlike) {
  for (const std::string& form : same_map) EXPECT_EQ(outcome(form), "1500>2000 3675250>3700000 ") << form;
}

TEST(TimeMapFile, TakesTheOriginAndTheTempoLimitsThemselves) {
  EXPECT_EQ(outcome("0 0\n1 20\n33 21"), "0>0 1000>20000 33000>21000 ");
}

TEST(TimeMapFile, ReadsDelaysInsertsAndCuts) {
  EXPECT_EQ(outcome("0 2"), "0>2000 ");
  EXPECT_EQ(outcome("input;output\n0;0\n1,5;0\n"), "0>0 1500>0 ");
  EXPECT_EQ(outcome("5 5\n5 7 # insert\n5 7\n9 11\n20 11 cut"),
            "5000>5000 5000>7000 9000>11000 20000>11000 ");
}

TEST(TimeMapFile, NamesTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"1 1\r\n\r\n3 3\r\n2 4", "line 4: the input time runs backward, from 3 s to 2 s"},
      {"1 2\n2 1.5", "line 2: the output time runs backward"},
      {"1 1\n41 2", "line 2: the tempo up to here would be 40;"},
      {"1 21", "line 1: the tempo up to here would be 0.047619;"},
      {"-1 2", "line 1: \"-1\" is negative"},
      {"1e300 1e300", "line 1: the input time is past the limit"},
      {"1,5,2,5", "line 1: \"1,5,2,5\" is ambiguous"},
      {"input,output\n1,5,2", "line 2: \"1,5,2\" is ambiguous"},
      {"1 2 3", "line 1: \"1 2 3\" is ambiguous"},
      {"0,5;0,6\n2,5\n7;8", "line 2: \"2,5\" is ambiguous"},
      {"0.5;0.6\n1,250;1,300", "line 2: \"1,250\" is ambiguous"},
      {"1,234.5;1,300.5\n4,000;4,100", "line 2: \"4,000\" is ambiguous"},
      {"1O.5,12\n20,21", "line 1: \"1O.5\" is not a time"},
      {"10 l2\n20 21", "line 1: \"l2\" is not a time"},
      {"10,\n20,21", "line 1: expected an input time and an output time"},
      {"10\n20 21", "line 1: expected an input time and an output time"},
      {"1,1\n,2", "line 2: a time is missing"},
      {"1;1\n#REF!;2", "line 2: \"#REF!\" is not a time"},
      {"1 1\nnan inf", "line 2: \"nan\" is not a time"},
      {"1,1\nTotal,5,5", "line 2: \"Total\" is not a time"},
      {"00:00:01:12 00:00:02:00", "line 1: \"00:00:01:12\" is not a time"},
      {"0:75 0:80", "line 1: \"0:75\" is not a time"},
      {"input (ms),output (ms)\n1500,2000", "line 1: the header names another unit"},
      {"1 1\n" + std::string(5000, '1'), "line 2: it is longer than"},
      {"", "it holds no key points"},
      {"input,output\n", "it holds no key points"},
      {"PK\3\4", "it is a workbook"},
      {"RIFF\0\0\0\0WAVEfmt "s, "it is not a text file"},
  };
  for (const auto& [text, message] : faults)
    EXPECT_EQ(outcome(text).substr(0, message.size()), message) << text;
}

TEST(TimeMapFile, NamesAFileThatCannotBeUsed) {
  const auto error = [](const std::string& path) -> std::string {
    try {
      return std::to_string(TimeMap::load(path).key_points().size()) + " points";
    } catch (const std::invalid_argument& fault) {
      return fault.what();
    }
  };
  const TemporaryFolder folder;
  const std::string path = folder / "time map";
  const std::string named = "time map \"" + path + "\": ";
  EXPECT_EQ(error(path), named + "No such file or directory");
  std::filesystem::create_directory(path);
  EXPECT_EQ(error(path), named + "it is not a regular file");
  std::filesystem::remove(path);
  std::ofstream(path) << "1 2\n3 4\n";
  EXPECT_EQ(error(path), "2 points");
  std::filesystem::resize_file(path, 17 << 20);
  EXPECT_EQ(error(path), named + "it is larger than the limit of 16 MiB");
  std::filesystem::remove(path);
}

// TSM_FUZZ_RUNS sets a longer run.
TEST(TimeMapFile, GivesAValidMapOrAPrintableErrorForDamagedFiles) {
  const char* runs = std::getenv("TSM_FUZZ_RUNS");
  std::mt19937 random(5);
  const std::string alphabet = "0123456789.,;:\t \n\r\"'#-+eEs/|\0\xFF\xFE\xC3\xD8"s;
  long accepted = 0;
  for (long run = runs != nullptr ? std::atol(runs) : 20000; run > 0; --run) {
    std::string bytes = same_map[random() % same_map.size()];
    for (unsigned edits = 1 + random() % 6; edits > 0; --edits) {
      const std::size_t at = random() % (bytes.size() + 1);
      const std::string& other = same_map[random() % same_map.size()];
      switch (random() % 4) {
        case 0:
          bytes.erase(at, random() % 4);
          break;
        case 1:
          bytes.insert(at, 1 + random() % 2 * (random() % 30), alphabet[random() % alphabet.size()]);
          break;
        case 2:
          bytes.replace(at, 1, 1, static_cast<char>(random()));
          break;
        default:
          bytes.insert(at, other.substr(random() % other.size(), random() % 20));
      }
    }
    try {
      const TimeMap map = TimeMap::parse(bytes);
      for (const auto& [input, output] : map.key_points()) {
        ASSERT_LE(map.earliest_output_time(input, {}), output) << bytes;
        ASSERT_GE(map.output_time(input, {}), output) << bytes;
        ASSERT_TRUE(map.output_time(input, {}) == output || !map.is_continuous()) << bytes;
      }
      ++accepted;
    } catch (const std::invalid_argument& error) {
      const std::string message = error.what();
      ASSERT_TRUE(message.starts_with("line ") || message.starts_with("it ")) << message;
      ASSERT_EQ(plain_text(message), message);
    }
  }
  EXPECT_GT(accepted, 0);
}

}  // namespace
}  // namespace tsm::testing
