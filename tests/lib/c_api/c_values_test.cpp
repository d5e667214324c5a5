#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <random>

#include "c_handles.h"
#include "support/measures.h"

namespace tsm::testing {
namespace {

class CValuesInFiles : public ::testing::Test {
 protected:
  ~CValuesInFiles() override { std::filesystem::remove(path); }

  std::string path = ::testing::TempDir() + "tsm-c-api-" + std::to_string(std::random_device()());
  tsm_error error{};
};

TEST(CTimeMap, ConvertsTimesAndStretches) {
  // Half speed, half a second of silence, and a cut.
  const std::array<tsm_key_point, 3> points{{{0.5, 1}, {0.5, 1.5}, {0.75, 1.5}}};
  Owned<tsm_time_map> map(tsm_time_map_new(points.data(), points.size(), nullptr));
  ASSERT_TRUE(map);
  EXPECT_EQ(tsm_time_map_output_time(map.get(), 0.25, 1), 0.5);
  EXPECT_EQ(tsm_time_map_output_time(map.get(), 0.5, 1), 1.5);
  EXPECT_EQ(tsm_time_map_earliest_output_time(map.get(), 0.5, 1), 1);
  EXPECT_EQ(tsm_time_map_input_time(map.get(), 2.5, 2), 2.75);
  EXPECT_TRUE(std::isnan(tsm_time_map_input_time(map.get(), 1, 0)));
  EXPECT_EQ(tsm_time_map_cuts(map.get(), 0.6), 1);
  EXPECT_EQ(tsm_time_map_cuts(map.get(), 0.8), 0);
  EXPECT_EQ(tsm_time_map_is_continuous(map.get()), 0);
  const Owned<tsm_time_map> later(tsm_time_map_delayed(map.get(), 2, 1, nullptr));
  EXPECT_EQ(tsm_time_map_output_time(later.get(), 0.25, 1), 2.5);

  for (const char* kind : {"stretcher", "pitch-shifter"}) {
    const auto settings = c_settings(kind);
    ASSERT_EQ(tsm_settings_set_time_map(settings.get(), map.get(), nullptr), TSM_OK);
    EXPECT_EQ(c_output(c_processor(settings).get(), c_input()).size(), 2 * c_rate * 9 / 4);
    ASSERT_EQ(tsm_settings_set_time_map(settings.get(), nullptr, nullptr), TSM_OK);
    EXPECT_TRUE(c_output(c_processor(settings).get(), c_input()) == c_input());
  }
  EXPECT_EQ(tsm_settings_set_time_map(c_settings("limiter").get(), map.get(), nullptr),
            TSM_ERROR_UNSUPPORTED);
}

TEST_F(CValuesInFiles, ATimeMapIsReadOrRefusedWithItsCause) {
  EXPECT_EQ(tsm_time_map_load(path.c_str(), &error), nullptr);
  EXPECT_TRUE(says(error, TSM_ERROR_FILE, path));
  std::ofstream(path) << "1 2\n3 5\n";
  const Owned<tsm_time_map> map(tsm_time_map_load(path.c_str(), &error));
  ASSERT_TRUE(map) << error.message;
  std::array<tsm_key_point, 2> points{};
  EXPECT_EQ(tsm_time_map_points(map.get(), points.data(), 1), 2);
  EXPECT_EQ(points[0].output, 2);
  EXPECT_EQ(points[1].output, 0);
  EXPECT_EQ(tsm_time_map_is_continuous(map.get()), 1);

  EXPECT_TRUE(Owned<tsm_time_map>(tsm_time_map_parse("1 2\n3 1\n", 4, &error)));
  EXPECT_EQ(tsm_time_map_parse("1 2\n3 1\n", 8, &error), nullptr);
  EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "line 2"));
  for (const double time : {std::nan(""), 1e300, -1.0}) {
    const tsm_key_point point{time, time};
    EXPECT_EQ(tsm_time_map_new(&point, 1, nullptr), nullptr);
  }
}

TEST_F(CValuesInFiles, ALongMessageKeepsItsEndAndWholeCharacters) {
  tsm_time_map_load((path + "/x").c_str(), &error);
  const std::string short_message = error.message;
  for (std::string long_path : {path, path + "x"}) {
    for (int i = 0; i < 600; ++i) long_path += "/\u20ac";
    tsm_time_map_load(long_path.c_str(), &error);
    const std::string message = error.message;
    EXPECT_TRUE(message.ends_with(short_message.substr(short_message.size() - 10))) << message;
    const std::size_t gap = message.find("...");
    ASSERT_NE(gap, std::string::npos);
    EXPECT_TRUE(message[gap - 1] == '/' || message[gap - 1] == '\xAC');
    EXPECT_TRUE(message[gap + 3] == '/' || message[gap + 3] == '\xE2');
  }
}

TEST_F(CValuesInFiles, ANoiseProfileIsLearnedSavedAndUsedAgain) {
  const Samples hiss = noise(2, c_rate, 1, 0.01F);
  const auto learner = c_processor(c_settings("denoiser", {{"learn-duration", 0.5}}));
  EXPECT_EQ(tsm_noise_profile_of(learner.get(), &error), nullptr);
  EXPECT_TRUE(says(error, TSM_ERROR_UNSUPPORTED, "no noise yet"));
  c_output(learner.get(), hiss);
  double learned = 0;
  tsm_measured(learner.get(), "learned", &learned, nullptr);
  EXPECT_EQ(learned, 1);

  const Owned<tsm_noise_profile> profile(tsm_noise_profile_of(learner.get(), &error));
  ASSERT_EQ(tsm_noise_profile_save(profile.get(), path.c_str(), &error), TSM_OK) << error.message;
  EXPECT_EQ(tsm_noise_profile_save(profile.get(), (path + "/x").c_str(), &error), TSM_ERROR_FILE);
  const Owned<tsm_noise_profile> loaded(tsm_noise_profile_load(path.c_str(), &error));
  const std::string text = tsm_noise_profile_text(profile.get());
  const Owned<tsm_noise_profile> parsed(tsm_noise_profile_parse(text.data(), text.size(), &error));
  EXPECT_EQ(tsm_noise_profile_text(loaded.get()), text);
  std::vector<tsm_noise_point> points(tsm_noise_profile_points(parsed.get(), nullptr, 0));
  tsm_noise_profile_points(parsed.get(), points.data(), points.size());
  EXPECT_NEAR(points.at(points.size() / 2).level_db, 10 * std::log10(0.01 * 0.01 / (c_rate / 2.0)), 3);

  // A noise far below the real one leaves the audio as it is, which tracking would not.
  const auto settings = c_settings("denoiser", {{"method", "wiener"}});
  const auto level_with = [&](const tsm_noise_profile* given) {
    EXPECT_EQ(tsm_settings_set_noise_profile(settings.get(), given, nullptr), TSM_OK);
    return decibels(rms(c_output(c_processor(settings).get(), hiss)) / rms(hiss));
  };
  EXPECT_LT(level_with(loaded.get()), -6);
  for (tsm_noise_point& point : points) point.level_db -= 60;
  EXPECT_GT(level_with(
                Owned<tsm_noise_profile>(tsm_noise_profile_new(points.data(), points.size(), nullptr)).get()),
            -1);
}

TEST(CNoiseProfile, IsRefusedWithItsCause) {
  tsm_error error{};
  const tsm_noise_point point{100, -80};
  EXPECT_EQ(tsm_noise_profile_new(&point, 1, &error), nullptr);
  EXPECT_TRUE(says(error, TSM_ERROR_INVALID, "points"));
  EXPECT_EQ(tsm_noise_profile_parse("hiss", 4, &error), nullptr);
  const auto settings = c_settings("declicker");
  EXPECT_EQ(tsm_settings_set_noise_profile(settings.get(), nullptr, &error), TSM_ERROR_UNSUPPORTED);
  EXPECT_EQ(tsm_noise_profile_of(c_processor(settings).get(), &error), nullptr);
  EXPECT_TRUE(says(error, TSM_ERROR_UNSUPPORTED, "only a denoiser"));
}

}  // namespace
}  // namespace tsm::testing
