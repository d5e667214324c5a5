#include <gtest/gtest.h>

#include <cstdlib>
#include <random>

#include "core/file.h"
#include "support/temporary_folder.h"
#include "tsm/noise_profile.h"

namespace tsm {
namespace {

std::string stored_text() { return read_file(TEST_FOLDER "/version-1.profile", 1000); }

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

template <typename Action>
void expect_refusal(Action action, const std::string& cause) {
  try {
    action();
    ADD_FAILURE() << "no error; expected: " << cause;
  } catch (const std::exception& error) {
    EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
  }
}

TEST(NoiseProfile, ReadsAndWritesTheStoredVersion1File) {
  const auto profile = NoiseProfile::load(TEST_FOLDER "/version-1.profile");
  ASSERT_EQ(profile.points().size(), 5U);
  EXPECT_EQ(profile.points()[2].hertz, 117.19);
  EXPECT_EQ(profile.points()[2].level_db, -81.25);
  EXPECT_EQ(profile.points()[4].hertz, 11025);
  EXPECT_EQ(profile.text(), stored_text());
}

TEST(NoiseProfile, TakesTextAsEditorsSaveIt) {
  const std::string text = stored_text();
  std::string utf16 = "\xFF\xFE";
  for (const char c : replaced(text, "\n", "\r\n")) utf16 += {c, '\0'};
  for (const std::string& variant :
       {"\xEF\xBB\xBF" + text, utf16, replaced(text, "\n", "\r"), replaced(text, "\n", " \t\n\n"),
        replaced(text, " ", "\t"), replaced(text, " ", "\u00A0"), replaced(text, " -", " \u2212"),
        text.substr(0, text.size() - 1), "# Caf\xE9\n" + text, replaced(text, "-90", "-9e1 # hiss"),
        replaced(text, "end", "END"), replaced(text, "1000", "+1000")}) {
    EXPECT_EQ(NoiseProfile::parse(variant).text(), text) << variant;
  }
}

TEST(NoiseProfile, NamesTheLineAndCauseOfDamage) {
  const std::string text = stored_text();
  const std::pair<std::string, std::string> cases[] = {
      {"", "empty"},
      {"RIFF....WAVE", "line 1: a noise profile starts with"},
      {replaced(text, "profile 1", "profile 2"), "reads version 1"},
      {replaced(text, "-62.5", "-62,5"), "line 4: \"-62,5\" is not a number; write decimals with a point"},
      {replaced(text, "-90", "nan"), "line 6: \"nan\" is not a number"},
      {replaced(text, "-90", "101"), "line 6: the level must be"},
      {replaced(text, "-90", ""), "line 6: expected a frequency and a level"},
      {replaced(text, "1000", "1 000"), "line 6: expected a frequency and a level"},
      {replaced(text, "1000", "50"), "line 6: the frequency must be higher"},
      {replaced(text, "11025", "2e6"), "line 7: the frequency must be 0 to"},
      {text + text, "line 9: \"tsm-noise-profile 1\" follows"},
      {"tsm-noise-profile 1\n0 -70\nend\n", "at least two points"},
  };
  for (const auto& damaged : cases)
    expect_refusal([&] { NoiseProfile::parse(damaged.first); }, damaged.second);
}

TEST(NoiseProfile, RefusesAFileCutOffAnywhere) {
  const std::string text = stored_text();
  for (std::size_t size = 0; size + 1 < text.size(); ++size) {
    EXPECT_THROW(NoiseProfile::parse(text.substr(0, size)), std::invalid_argument) << size;
  }
}

TEST(NoiseProfile, TheLargestOneCanBeReadBackAndALargerIsRefused) {
  std::vector<NoiseProfile::Point> points;
  for (std::size_t i = 0; i < NoiseProfile::max_points; ++i) points.push_back({i / 3.0, -1e-100 / 3});
  const std::string text = NoiseProfile(points).text();
  EXPECT_EQ(NoiseProfile::parse(text).text(), text);
  expect_refusal([&] { NoiseProfile::parse(replaced(text, "end", "9e5 0\nend")); }, "more than 20000 points");
  expect_refusal([] { NoiseProfile::parse(std::string(NoiseProfile::max_file_bytes + 1, '\n')); }, "2 MiB");
}

// TSM_FUZZ_ROUNDS makes a longer run.
TEST(NoiseProfile, FuzzedTextIsReadWholeOrRefused) {
  const char* asked = std::getenv("TSM_FUZZ_ROUNDS");
  const long rounds = asked != nullptr ? std::atol(asked) : 5000;
  const std::string original = stored_text();
  const std::string pieces[] = {"\n", "\r", " ",   "#",        "-",        "+",   ".",      ",",   "e",
                                "9",  "0",  "inf", "\xFF\xFE", "\xE2\x88", "end", "1e-999", {'\0'}};
  std::mt19937 random(1);
  long accepted = 0;
  for (long round = 0; round < rounds; ++round) {
    std::string text = original;
    for (auto edits = 1 + random() % 4; edits > 0; --edits) {
      const std::size_t at = random() % (text.size() + 1);
      const std::string insertions[] = {"",
                                        pieces[random() % std::size(pieces)],
                                        {static_cast<char>(random())},
                                        original.substr(random() % original.size(), random() % 20)};
      const std::size_t length = random() % 3;
      text.replace(at, length, insertions[random() % std::size(insertions)]);
    }
    std::string written;
    try {
      written = NoiseProfile::parse(text).text();
    } catch (const std::invalid_argument& error) {
      ASSERT_LT(std::string(error.what()).size(), 400U) << text;
      continue;
    }
    ASSERT_EQ(NoiseProfile::parse(written).text(), written) << text;
    ++accepted;
  }
  EXPECT_GT(accepted, rounds / 50);
  EXPECT_LT(accepted, rounds / 2);
}

TEST(ProfileFile, IsSavedAndLoadedOrRefusedByName) {
  const NoiseProfile profile = NoiseProfile::load(TEST_FOLDER "/version-1.profile");
  const testing::TemporaryFolder folder;
  const std::string path = folder / "bruit d'\u00E9t\u00E9 !.txt";
  expect_refusal([&] { NoiseProfile::load(path); }, path + ": No such file");
  expect_refusal([&] { profile.save(folder / "missing/file"); }, "missing/file: No such file");
  profile.save(path);
  EXPECT_EQ(NoiseProfile::load(path).text(), profile.text());
}

}  // namespace
}  // namespace tsm
