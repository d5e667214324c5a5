// What the default method decides to do with each kind of audio, apart from how that sounds.
#include <gtest/gtest.h>

#include "detail_signals.h"
#include "support/grain_decisions.h"

namespace tsm::testing::automatic {
namespace {

// Those of the grains that are read between the two times, in seconds.
std::vector<GrainDecision> decided(const Samples& input, double tempo, double from, double to) {
  std::vector<GrainDecision> decisions;
  for (const ObservedGrain& each : grain_decisions(input, {rate, 1}, tempo)) {
    const double time = static_cast<double>(each.decision.grain.position) * tempo / rate;
    if (time >= from && time < to) decisions.push_back(each.decision);
  }
  EXPECT_FALSE(decisions.empty());
  return decisions;
}

double mean_long_share(const std::vector<GrainDecision>& decisions, double hertz) {
  double sum = 0;
  double count = 0;
  for (const GrainDecision& decision : decisions) {
    if (!decision.long_grain) continue;
    sum += decision.long_grain->shares[static_cast<int>(std::lround(hertz * 2048 / rate))];
    ++count;
  }
  return sum / count;
}

double share_treated(const std::vector<GrainDecision>& decisions, Treatment treatment) {
  return static_cast<double>(std::ranges::count(decisions, treatment, &GrainDecision::treatment)) /
         static_cast<double>(decisions.size());
}

bool is_for_speech(const GrainDecision& decision) {
  return decision.treatment == Treatment::splice ||
         (decision.long_grain && decision.long_grain->rotation.voice_shift);
}

TEST(Decisions, GiveEachBandItsOwnWindow) {
  const Samples input =
      mixed(mixed(chord({700, 745}, 1.5, rate), vibrato(440, 5, 5, 1.5)), noise(1.5, rate, 1, 0.001F));
  const std::vector<GrainDecision> decisions = decided(input, 25.0 / 24, 0.5, 1.3);
  EXPECT_GT(mean_long_share(decisions, 720), 0.85);
  EXPECT_LT(mean_long_share(decisions, 2200), 0.1);
  EXPECT_LT(mean_long_share(decisions, 4000), 0.15);
}

TEST(Decisions, ReturnABandToTheLongWindowByDegrees) {
  const Samples input = one_after_another({noise(0.5, rate, 1), chord({1000, 1050}, 2, rate)});
  EXPECT_NEAR(mean_long_share(decided(input, 25.0 / 24, 0.7, 1.0), 1025), 0.5, 0.25);
  EXPECT_GT(mean_long_share(decided(input, 25.0 / 24, 2.0, 2.3), 1025), 0.85);
}

TEST(Decisions, LeaveSpeechOverMusicToTheLongWindow) {
  const Samples input = mixed(voice(120, 1.5, rate), chord({196, 392, 988}, 1.5, rate, 0.015F));
  for (const GrainDecision& decision : decided(input, 25.0 / 24, 0.5, 1.3)) {
    EXPECT_TRUE(is_for_speech(decision) && !decision.short_rotation);
  }
}

TEST(Decisions, TakeNeitherTomsNorAVibratoForSpeech) {
  const Samples toms = dull_hits({0.1, 0.26, 0.42, 0.58, 0.74, 0.9, 1.06, 1.22}, 130, 45, 0.2, 1.5);
  EXPECT_TRUE(std::ranges::none_of(decided(toms, 25.0 / 24, 0, 1.5), is_for_speech));
  EXPECT_TRUE(std::ranges::none_of(decided(vibrato(220, 1, 6, 1.5), 25.0 / 24, 0.3, 1.5), is_for_speech));
}

TEST(Decisions, LeapInNoiseOnlyWhileItIsSlowedAndUneventful) {
  const Samples input = with_ticks(noise(2, rate, 1, 0.03F), {1.2});
  EXPECT_EQ(share_treated(decided(input, 0.5, 0.6, 1.1), Treatment::noise), 1);
  EXPECT_EQ(share_treated(decided(input, 0.5, 1.17, 1.9), Treatment::noise), 0);
  EXPECT_EQ(share_treated(decided(input, 0.96, 0, 2), Treatment::noise), 0);
}

TEST(Decisions, AreTheSameForLinkedChannelsThatShareNothing) {
  const Samples input = interleave({chord({65, 5000}, 1.5, rate), voice(120, 1.5, rate)});
  const auto is_for_both = [](const ObservedGrain& each) { return each.channels == ChannelSet::all(2); };
  EXPECT_FALSE(std::ranges::all_of(grain_decisions(input, {rate, 2}, 0.96), is_for_both));
  EXPECT_TRUE(std::ranges::all_of(grain_decisions(input, {rate, 2}, 0.96, true), is_for_both));
}

}  // namespace
}  // namespace tsm::testing::automatic
