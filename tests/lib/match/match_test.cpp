#include "tsm/match.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "generated_film.h"
#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/stretcher.h"

namespace tsm::testing {
namespace {

double seconds_in(Match::Time time) { return std::chrono::duration<double>(time).count(); }
Match::Time time_at(double seconds) { return Match::Time(std::llround(seconds * 1e9)); }

// A scene with a negative number has no music.
Samples story(const std::vector<int>& scenes, Language language) {
  Samples audio;
  for (std::size_t i = 0; i < scenes.size(); ++i) {
    Samples scene = scene_speech(100 * std::abs(scenes[i]) + i, language);
    if (scenes[i] > 0) scene = mixed(std::move(scene), scene_music(scenes[i]));
    audio.insert(audio.end(), scene.begin(), scene.end());
  }
  return audio;
}

// From one time to another of the film; of something else if they are negative.
using Excerpt = std::pair<double, double>;

Samples assembled(const Samples& dubbed, const std::vector<Excerpt>& excerpts) {
  static const Samples other = story({901, 902, 903}, Language::dubbed);
  Samples audio;
  for (const auto& [from, to] : excerpts) {
    const Signal part = between(to < 0 ? other : dubbed, std::abs(from), std::abs(to), film_rate);
    audio.insert(audio.end(), part.begin(), part.end());
  }
  return audio;
}

Samples sped_up(const Samples& audio, Ratio speed, StretchMethod method) {
  StretchSettings settings;
  settings.tempo = speed;
  settings.method = method;
  Stretcher stretcher({film_rate, 1}, settings);
  return process(stretcher, 1, audio);
}

Recording recording_of(const Samples& audio, Format format = {film_rate, 1}) {
  Recording recording(format);
  recording.add_sound(audio);
  return recording;
}

void expect_pieces(const Match& match, const std::vector<Excerpt>& excerpts, double speed, double tolerance) {
  std::size_t count = 0;
  double start = 0;
  for (const auto& [from, to] : excerpts) {
    if (to > 0) {
      ASSERT_LT(count, match.pieces.size());
      EXPECT_NEAR(seconds_in(match.pieces[count].film.begin), from, 0.25);
      EXPECT_NEAR(seconds_in(match.pieces[count++].film.end), to, 0.25);
      for (const double time : {from + 0.3, (from + to) / 2, to - 0.3}) {
        EXPECT_NEAR(seconds_in(match.map.output_time(time_at((start + time - from) / speed), match.tempo)),
                    time, tolerance);
      }
    }
    start += std::abs(to - from);
  }
  EXPECT_EQ(match.pieces.size(), count);
}

struct Conversion {
  Ratio speed;
  StretchMethod method;
};

class MatchAtSpeed : public ::testing::TestWithParam<Conversion> {};

TEST_P(MatchAtSpeed, FindsTheRatioThePitchAndEachJoin) {
  const auto [speed, method] = GetParam();
  const int first = 1 + static_cast<int>(speed.numerator() + speed.denominator()) % 50;
  const std::vector<int> scenes{first, first + 1, first + 2, first + 3, first + 4};
  const std::vector<Excerpt> excerpts{{-1, -4.3}, {0, 14.2}, {-10, -16.1}, {14.2, 29.7}, {33.4, 50}};
  const auto match =
      find_match(recording_of(sped_up(assembled(story(scenes, Language::dubbed), excerpts), speed, method)),
                 recording_of(story(scenes, Language::original)));
  ASSERT_TRUE(match);
  const bool resampled = method == StretchMethod::resample;
  EXPECT_EQ(match->tempo, speed.inverse());
  EXPECT_TRUE(match->exact_tempo);
  EXPECT_EQ(match->pitch_follows_speed, resampled);
  EXPECT_NEAR(match->pitch.value_or(0), resampled ? speed.value() : 1, 5e-4);
  expect_pieces(*match, excerpts, speed.value(), resampled ? 0.001 : 0.015);
}

INSTANTIATE_TEST_SUITE_P(Rates, MatchAtSpeed,
                         ::testing::Values(Conversion{{1, 1}, StretchMethod::resample},
                                           Conversion{{1001, 960}, StretchMethod::resample},
                                           Conversion{{24, 25}, StretchMethod::resample},
                                           Conversion{{1000, 1001}, StretchMethod::resample},
                                           Conversion{{1200, 1001}, StretchMethod::resample},
                                           Conversion{{25, 24}, StretchMethod::wsola},
                                           Conversion{{960, 1001}, StretchMethod::vocoder},
                                           Conversion{{1001, 1000}, StretchMethod::wsola}));

TEST(Match, FollowsDriftAtAnUnusualSpeed) {
  const std::vector<int> scenes{1, 2, 3, 4, 5, 6, 7, 8};
  std::vector<TimeMap::KeyPoint> points;
  for (int second = 1; second <= 80; ++second) {
    points.push_back(
        {time_at(second), time_at(second / 1.021 + 0.02 * std::sin(2 * std::numbers::pi * second / 130))});
  }
  StretchSettings settings;
  settings.time_map = TimeMap(points);
  settings.method = StretchMethod::resample;
  Stretcher tape({film_rate, 1}, settings);
  const auto match = find_match(recording_of(process(tape, 1, story(scenes, Language::dubbed))),
                                recording_of(story(scenes, Language::original)));
  ASSERT_TRUE(match);
  EXPECT_FALSE(match->exact_tempo);
  EXPECT_TRUE(match->pitch_follows_speed);
  ASSERT_EQ(match->pieces.size(), 1);
  EXPECT_GT(seconds_in(match->pieces[0].drift), 0.01);
  for (const auto& [film, dub] : std::span(points).first(79)) {
    EXPECT_NEAR(seconds_in(match->map.output_time(dub, match->tempo)), seconds_in(film), 0.002);
  }
}

TEST(Match, IsNotMisledByAThemeOrARecap) {
  const std::vector<int> scenes{7, 1, 7, 7, 2, 7, 3};
  const Samples dubbed = story(scenes, Language::dubbed);
  Samples dub = assembled(dubbed, {{62, 68}, {41, 46}, {12, 16}, {0, 44}, {47.5, 70}});
  const auto match = find_match(recording_of(dub), recording_of(story(scenes, Language::original)));
  ASSERT_TRUE(match);
  expect_pieces(*match, {{-1, -16}, {0, 44}, {47.5, 70}}, 1, 0.001);
}

TEST(Match, FindsOneLostFrameInAnotherMixAndLayout) {
  const std::vector<int> scenes{11, 12, 13};
  const std::vector<Excerpt> excerpts{{0, 16}, {16.04, 30}};
  const Samples dub =
      played_at(scaled(assembled(story(scenes, Language::dubbed), excerpts), -0.05F), film_rate / 11025.0);
  Samples music;
  for (const int scene : scenes) std::ranges::copy(scene_music(scene), std::back_inserter(music));
  const Samples voice = story({-11, -12, -13}, Language::original);
  const Samples none(music.size());
  const auto match = find_match(
      recording_of(dub, {11025, 1}),
      recording_of(interleave({music, scaled(music, -1), voice, none, none, none}), {film_rate, 6}));
  ASSERT_TRUE(match);
  expect_pieces(*match, excerpts, 1, 0.001);
}

TEST(Match, KeepsDialogueAtTheEndAndCutsTheTrailerAfterIt) {
  const std::vector<int> scenes{1, 2, -3, -4, -5};
  const std::vector<Excerpt> excerpts{{0, 41}, {-1, -8}};
  const auto match = find_match(recording_of(assembled(story(scenes, Language::dubbed), excerpts)),
                                recording_of(story(scenes, Language::original)));
  ASSERT_TRUE(match);
  ASSERT_EQ(match->pieces.size(), 1);
  EXPECT_NEAR(seconds_in(match->pieces[0].film.end), 41.5, 0.75);
}

TEST(Match, KeepsTheDubAroundACutThatAVoiceMasks) {
  const std::vector<int> scenes{1, 2, 3};
  const Samples noise = scaled(story({-7}, Language::dubbed), 30);
  Samples dub = assembled(story(scenes, Language::dubbed), {{0, 15}, {15.125, 30}});
  for (int i = 0; i < 4 * film_rate; ++i) dub[13 * film_rate + i] += noise[i] + noise[i + 5 * film_rate];
  const auto match = find_match(recording_of(dub), recording_of(story(scenes, Language::original)));
  ASSERT_TRUE(match);
  ASSERT_EQ(match->pieces.size(), 2);
  EXPECT_EQ(match->pieces[0].dub.end, match->pieces[1].dub.begin);
}

TEST(Match, TellsTheCutsOfAWornPrintFromItsSpeed) {
  const std::vector<int> scenes{1, 2, 3, 4, 5};
  std::vector<Excerpt> excerpts;
  excerpts.reserve(7);
  for (int i = 0; i < 7; ++i)
    excerpts.emplace_back(i == 0 ? 0 : 7 * i + (1 + i % 3) / 24.0, i == 6 ? 50 : 7 * i + 7);
  const auto match =
      find_match(recording_of(played_at(assembled(story(scenes, Language::dubbed), excerpts), 1.031)),
                 recording_of(story(scenes, Language::original)));
  ASSERT_TRUE(match);
  EXPECT_NEAR(match->tempo.value(), 1 / 1.031, 1e-4);
  expect_pieces(*match, excerpts, 1.031, 0.002);
}

TEST(Match, GivesEachTapeItsOwnSpeedAndJoinsThemWithoutAGap) {
  const std::vector<int> scenes{1, 2, 3, 4};
  const Samples dubbed = story(scenes, Language::dubbed);
  Samples dub = assembled(dubbed, {{0, 22}});
  std::ranges::copy(played_at(assembled(dubbed, {{22, 40}}), 25.0 / 24), std::back_inserter(dub));
  const auto found = find_detailed_match(recording_of(dub), recording_of(story(scenes, Language::original)));
  ASSERT_TRUE(found);
  ASSERT_EQ(found->pieces.size(), 2);
  EXPECT_EQ(found->pieces[0].tempo, Ratio());
  EXPECT_EQ(found->pieces[1].tempo, Ratio(24, 25));
  const std::vector<Match::Piece>& pieces = found->match.pieces;
  EXPECT_EQ(pieces[0].dub.end, pieces[1].dub.begin);
  EXPECT_EQ(pieces[0].film.end, pieces[1].film.begin);
  EXPECT_NEAR(seconds_in(pieces[0].film.end), 22, 0.02);
}

TEST(Match, GoesByTheDialogueAloneAndSaysHowFarOffThatMayBe) {
  const std::vector<int> scenes{-1, -2, -3, -4, -5, -6, -7, -8, -9};
  const auto found = find_detailed_match(
      recording_of(played_at(assembled(story(scenes, Language::dubbed), {{2, 44}, {45.5, 90}}), 25.0 / 24)),
      recording_of(story(scenes, Language::original)));
  ASSERT_TRUE(found);
  ASSERT_EQ(found->pieces.size(), 2);
  EXPECT_EQ(found->pieces[0].basis, DetailedMatch::Basis::dialogue);
  for (const auto& [dub, film] : {std::pair{18, 20.0}, {64, 67.5}}) {
    const Match::Time placed = found->match.map.output_time(time_at(dub * 0.96), found->match.tempo);
    const auto doubt = std::ranges::find_if(found->match.doubts,
                                            [=](const Match::Doubt& each) { return each.film.end > placed; });
    ASSERT_NE(doubt, found->match.doubts.end());
    const double stated = seconds_in(found->doubts[doubt - found->match.doubts.begin()].max_error);
    EXPECT_NEAR(seconds_in(placed), film, stated);
    EXPECT_LT(stated, 0.2);
  }
}

TEST(Match, FollowsAnAnchorToTheOtherOfTwoSwappedScenes) {
  const std::vector<int> scenes{1, 2, 3, 4, 5};
  const Recording dub =
      recording_of(assembled(story(scenes, Language::dubbed), {{0, 10}, {18, 35}, {10, 18}, {35, 50}}));
  // The anchor is 0.2 s off, which the shared music corrects.
  const auto found = find_detailed_match(dub, recording_of(story(scenes, Language::original)),
                                         {{{time_at(31), time_at(14.2)}}});
  ASSERT_TRUE(found);
  expect_pieces(found->match, {{0, 10}, {-1, -18}, {10, 18}, {35, 50}}, 1, 0.001);
}

TEST(Match, RefusesOtherFilmsEvenWithTheSameTitles) {
  const Recording film = recording_of(story({1, 2, 3, 4, 5, 9}, Language::original));
  EXPECT_FALSE(find_match(recording_of(story({21, 22, 23}, Language::original)), film));
  EXPECT_FALSE(find_match(recording_of(story({1, 22, 23, 24, 25, 9}, Language::dubbed)), film));
  EXPECT_FALSE(find_match(recording_of(story({1, -22, -23, -24, -25, 9}, Language::dubbed)),
                          recording_of(story({1, -2, -3, -4, -5, 9}, Language::original))));
}

TEST(Match, RefusesSilenceHumAndScraps) {
  for (const Samples& audio : {Samples(), Samples(9), Samples(8 * film_rate), tone(100, 8, film_rate),
                               Samples(film_rate, NAN), Samples(film_rate, 1e30F)}) {
    EXPECT_FALSE(find_match(recording_of(audio), recording_of(audio))) << audio.size();
  }
  Recording recording({film_rate, 1});
  const std::vector<std::uint8_t> luma(10);
  EXPECT_THROW(recording.add_picture({}, {luma, 3}), std::invalid_argument);
  EXPECT_THROW(recording.add_picture({}, {luma, 5, 0}), std::invalid_argument);
  EXPECT_THROW(recording.add_picture(std::chrono::hours(25), {luma, 5}), std::invalid_argument);
  EXPECT_THROW(Recording({100, 1}), std::invalid_argument);
}

class MatchInDialogue : public ::testing::Test {
 protected:
  // The same frames at 24 and at 25 a second, the dub's between black bars.
  void add_video(double audio_lag) {
    for (int i = 0; i < 70 * 24; ++i)
      film_.add_picture(time_at(i / 24.0), {film_frame(i / 24.0), video_width});
    int shown = 0;
    for (const auto& [from, to] : excerpts_) {
      for (auto i = std::lround(std::abs(from) * 24); i < std::lround(std::abs(to) * 24); ++i) {
        dub_.add_picture(
            time_at(shown++ / 25.0 - audio_lag),
            {film_frame(static_cast<double>(i) / 24 + (to < 0 ? 500 : 0), 6), video_width, 4.0 / 3});
      }
    }
  }

  const std::vector<int> scenes_{1, 2, -3, -4, -5, 6, 7};
  const std::vector<Excerpt> excerpts_{{0, 28}, {31, 41.5}, {43, 70}};
  Recording dub_ = recording_of(played_at(assembled(story(scenes_, Language::dubbed), excerpts_), 25.0 / 24));
  Recording film_ = recording_of(story(scenes_, Language::original));
};

TEST_F(MatchInDialogue, FindsThePieceBetweenTwoCutsByItsLinesAndDoubtsIt) {
  const auto match = find_match(dub_, film_);
  ASSERT_TRUE(match);
  ASSERT_EQ(match->pieces.size(), 3);
  EXPECT_EQ(match->pieces[0].dub.end, match->pieces[1].dub.begin);
  EXPECT_EQ(match->pieces[1].dub.end, match->pieces[2].dub.begin);
  EXPECT_NEAR(seconds_in(match->map.output_time(time_at(33 * 0.96), match->tempo)), 36, 0.1);
  ASSERT_FALSE(match->doubts.empty());
  EXPECT_TRUE(match->doubts[0].holds_join);
  EXPECT_LT(seconds_in(match->doubts.front().film.begin), 28);
  EXPECT_GT(seconds_in(match->doubts.back().film.end), 43);
}

TEST_F(MatchInDialogue, FindsTheJoinsAndTheAudiosLagByTheVideo) {
  add_video(0.12);
  const auto match = find_match(dub_, film_);
  ASSERT_TRUE(match);
  expect_pieces(*match, excerpts_, 25.0 / 24, 0.005);
  EXPECT_TRUE(match->pieces.at(1).by_picture);
  EXPECT_TRUE(match->doubts.empty());
  EXPECT_NEAR(seconds_in(match->sound_lag.value_or(Match::Time())), 0.12, 0.005);
}

TEST_F(MatchInDialogue, GoesByTheVideoAloneIfNoAudioIsShared) {
  film_ = recording_of(story({-11, -12, -13, -14, -15, -16, -17}, Language::original));
  add_video(0);
  const auto match = find_match(dub_, film_);
  ASSERT_TRUE(match);
  EXPECT_FALSE(match->pitch);
  expect_pieces(*match, excerpts_, 25.0 / 24, 0.005);
}

}  // namespace
}  // namespace tsm::testing
