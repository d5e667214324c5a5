// What a player does through the C API while the audio plays.
#include <algorithm>
#include <array>
#include <cmath>

#include "c_handles.h"
#include "support/allocation_counter.h"
#include "support/streaming.h"
#include "tsm/limiter.h"
#include "tsm/stretcher.h"

namespace tsm::testing {
namespace {

// The largest change, in frames, between a frame's input position when it was read and a second later.
double worst_change_of_position(const char* kind, const CValues& values, int rate, std::size_t block) {
  const auto processor = c_processor(c_settings(kind, values), rate);
  const std::size_t behind = rate / block;
  std::vector<double> at_reading(behind * 7 / 2);
  Samples samples(2 * rate);
  const std::size_t before = allocation_count();
  double worst = 0;
  for (std::size_t n = 0; n < at_reading.size(); ++n) {
    // A jump of the tempo twice a second, and a small move in every block.
    const double wobble = std::sin(static_cast<double>(n));
    EXPECT_EQ(tsm_set(processor.get(), "tempo", (2 * n / behind % 2 == 0 ? 1.5 : 0.75) + wobble / 8, nullptr),
              TSM_OK);
    tsm_set(processor.get(), "semitones", wobble, nullptr);
    tsm_write(processor.get(), samples.data(), tsm_input_needed(processor.get(), block));
    at_reading[n] = tsm_input_position(processor.get(), static_cast<double>(n * block));
    EXPECT_EQ(tsm_read(processor.get(), samples.data(), block), block);
    if (n < behind) continue;
    const auto heard = static_cast<double>((n - behind) * block);
    worst = std::max({worst, std::abs(tsm_input_position(processor.get(), heard) - at_reading[n - behind]),
                      std::abs(tsm_output_position(processor.get(), at_reading[n - behind]) - heard)});
  }
  EXPECT_EQ(allocation_count(), before);
  return worst;
}

TEST(CPlayer, KnowsTheHeardPositionForASecondWhileTheControlsMove) {
  for (const char* kind : {"stretcher", "pitch-shifter"}) {
    EXPECT_LT(worst_change_of_position(kind, {}, c_rate, 512), 0.001) << kind;
    EXPECT_LT(worst_change_of_position(kind, {{"limiter", 1.0}}, c_rate, 32), 0.001) << kind;
  }
  // Enough changes to fill the history.
  EXPECT_LT(worst_change_of_position("stretcher", {{"method", "ola"}}, 192000, 40), 0.001 * 192000);
}

TEST(CPlayer, PutsALimiterBehindAProcessor) {
  const std::vector<std::pair<const char*, CValues>> cases{{"stretcher", {{"tempo", 1.5}}},
                                                           {"pitch-shifter", {{"pitch", 0.8}}},
                                                           {"denoiser", {}},
                                                           {"declicker", {}}};
  const Samples loud = scaled(c_input(), 8);
  for (auto [kind, values] : cases) {
    Limiter limiter({c_rate, 2});
    const Samples expected = process(limiter, 2, c_output(c_processor(c_settings(kind, values)).get(), loud));
    EXPECT_GT(limiter.report().frames_changed, 0) << kind;
    values.emplace_back("limiter", 1.0);
    const auto processor = c_processor(c_settings(kind, values));
    EXPECT_TRUE(c_output(processor.get(), loud) == expected) << kind;

    tsm_reset(processor.get(), 0);
    Samples silence(2 * 20000);
    for (const std::size_t frames : {64, 1, 2048, 777, 3, 256}) {
      const std::size_t needed = tsm_input_needed(processor.get(), frames);
      ASSERT_EQ(tsm_write(processor.get(), silence.data(), needed), needed) << kind;
      ASSERT_EQ(tsm_read(processor.get(), silence.data(), frames), frames) << kind;
    }
  }
}

TEST(CPlayer, LinksChannelsThatShareNothing) {
  const Samples input = interleave({voice(140, 2, c_rate), chord({220, 277, 330}, 2, c_rate)});
  Stretcher stretcher({c_rate, 2});
  stretcher.set_tempo(Ratio(5, 4));
  const Samples apart = process(stretcher, 2, input);
  stretcher.link_channels();
  stretcher.reset();
  const Samples linked = process(stretcher, 2, input);
  EXPECT_FALSE(linked == apart);
  for (const char* kind : {"stretcher", "pitch-shifter"}) {
    const auto processor = c_processor(c_settings(kind, {{"tempo", 1.25}, {"link-channels", 1.0}}));
    EXPECT_TRUE(c_output(processor.get(), input) == linked) << kind;
  }
}

TEST(CPlayer, ResetsAtAnyPosition) {
  const tsm_key_point point{0.5, 1};
  const Owned<tsm_time_map> map(tsm_time_map_new(&point, 1, nullptr));
  for (const char* kind : {"stretcher", "pitch-shifter", "denoiser", "declicker", "limiter"}) {
    const auto settings = c_settings(kind);
    // Each is taken by the kinds whose settings name a time.
    tsm_settings_set_time_map(settings.get(), map.get(), nullptr);
    tsm_settings_set(settings.get(), "learn-duration", 0.2, nullptr);
    const auto processor = c_processor(settings);
    for (const std::int64_t start : {INT64_MIN, INT64_MAX}) {
      tsm_reset(processor.get(), start);
      EXPECT_EQ(c_output(processor.get(), c_input()).size(), c_input().size()) << kind << " " << start;
    }
  }
}

TEST(CPlayer, IsToldTheRangeOfARefusedValue) {
  const CValues fixed{{"fixed-delay", 1.0}, {"may-preserve-formants", 0.0}};
  const std::vector<std::tuple<const char*, CValues, const char*, double, const char*>> cases{
      {"stretcher", {}, "tempo", 200, "\"tempo\" must be 0.0078125 to 128, not 200"},
      {"stretcher", {{"tempo", 0.5}}, "speed", -1, "must be 0.015625 to 256, not -1"},
      {"stretcher", {{"method", "expansion"}}, "tempo", 0.7, "suit the method"},
      {"pitch-shifter", {}, "semitones", 85, "must be -84 to 84, not 85"},
      {"pitch-shifter", {{"tempo", 0.01}}, "pitch", 100, "a factor of 128 of each other"},
      {"pitch-shifter", fixed, "formant-semitones", 13, "must be -12 to 12, not 13"},
      {"pitch-shifter", fixed, "tempo", 2, "must be 1, not 2"},
      {"pitch-shifter", fixed, "preserve-formants", 1, "must be 0, not 1"},
      {"denoiser", {}, "oversubtraction", 0.5, "must be 1 to "},
      {"declicker", {}, "sensitivity", 1.5, "must be 0 to 1, not 1.5"}};
  for (const auto& [kind, values, name, value, message] : cases) {
    tsm_error error{};
    tsm_set(c_processor(c_settings(kind, values)).get(), name, value, &error);
    EXPECT_TRUE(says(error, TSM_ERROR_INVALID, message)) << name;
  }
}

}  // namespace
}  // namespace tsm::testing
