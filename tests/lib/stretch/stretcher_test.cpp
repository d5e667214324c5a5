#include "tsm/stretcher.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>

#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/streaming.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

StretchSettings at_tempo(Ratio tempo, StretchMethod method = StretchMethod::automatic) {
  StretchSettings settings;
  settings.tempo = tempo;
  settings.method = method;
  return settings;
}

std::int64_t loudest_frame(Signal samples) {
  return std::ranges::max_element(samples, {}, [](float sample) { return std::abs(sample); }) -
         samples.begin();
}

TEST(Stretcher, GivesTheExactLengthWithHalvesUp) {
  for (const Ratio tempo : {Ratio(2, 1), Ratio(2, 5), Ratio(1001, 960), Ratio(1, 128), Ratio(128, 1)}) {
    Stretcher stretcher({8000, 1}, at_tempo(tempo));
    for (const std::int64_t frames : {0, 1, 3, 63, 64, 100, 1025}) {
      stretcher.reset();
      const std::int64_t exact =
          (2 * frames * tempo.denominator() + tempo.numerator()) / (2 * tempo.numerator());
      EXPECT_EQ(process(stretcher, 1, Samples(frames, 0.5F)).size(), exact)
          << frames << " / " << tempo.value();
    }
  }
}

TEST(Stretcher, PassesEveryFiniteSampleAtTempoOne) {
  using Limits = std::numeric_limits<float>;
  Samples input = noise(0.5, 48000, 1);
  std::ranges::copy(Samples{Limits::max(), Limits::denorm_min(), -0.0F, Limits::lowest()}, &input[100]);
  Samples expected = input;
  input[7] = Limits::quiet_NaN();
  input[8] = -Limits::infinity();
  expected[7] = expected[8] = 0;

  Stretcher stretcher({48000, 2}, at_tempo({3, 2}));
  process(stretcher, 2, input);
  stretcher.set_tempo({});
  stretcher.reset();
  const Samples output = process_in_random_blocks(stretcher, 2, input, 1);
  ASSERT_EQ(output.size(), expected.size());
  EXPECT_EQ(std::memcmp(output.data(), expected.data(), output.size() * sizeof(float)), 0);
}

TEST(Stretcher, GivesTheSameOutputForAnyBlocksAndAfterAReset) {
  const Samples input = mixed(voice(130, 1.5, 16000), hits({0.4, 1.1}, 1.5, 16000, 1));
  for (int kind = 0; kind < 4; ++kind) {
    StretchSettings settings =
        at_tempo({4, 5}, kind == 1 ? StretchMethod::resample : StretchMethod::automatic);
    if (kind > 0) settings.time_map = TimeMap({{300ms, 300ms}, {700ms, 400ms}, {1001ms, 1200ms}});
    if (kind == 2) settings.speech_aware = SpeechAware::classes;
    if (kind == 3) settings.pause_tempo = 3;
    Stretcher stretcher({16000, 1}, settings);
    const Samples expected = process(stretcher, 1, input, 4000);
    for (const int block : {1, 160, 0}) {
      stretcher.reset();
      const Samples output =
          block > 0 ? process(stretcher, 1, input, block) : process_in_random_blocks(stretcher, 1, input, 2);
      EXPECT_TRUE(output == expected) << "kind " << kind << ", blocks of " << block;
    }
  }
}

TEST(Stretcher, RefusesWhatIsOutOfRangeAndCarriesOn) {
  EXPECT_THROW(Stretcher({48000, 2}, at_tempo({129, 1})), std::invalid_argument);
  EXPECT_THROW(Stretcher({48000, 2}, at_tempo(Ratio(-1.0))), std::invalid_argument);
  EXPECT_THROW(Stretcher({48000, 65}), std::invalid_argument);
  StretchSettings settings = at_tempo({2, 1});
  settings.pause_tempo = std::nan("");
  EXPECT_THROW(Stretcher({48000, 2}, settings), std::invalid_argument);

  Stretcher stretcher({8000, 1}, at_tempo({2, 1}));
  EXPECT_FALSE(stretcher.set_tempo({1, 129}));
  EXPECT_FALSE(stretcher.set_tempo({32, 1}, {5, 1}));
  EXPECT_EQ(process(stretcher, 1, Samples(1000)).size(), 500);
  EXPECT_EQ(stretcher.write(Samples(10)), 0);
}

TEST(Stretcher, DoesNotDriftInTwoHours) {
  constexpr int rate = 8000;
  Stretcher stretcher({rate, 1}, at_tempo({1001, 960}));
  const Samples silence(rate);
  Samples output;
  std::int64_t frames = 0;
  for (int second = 0; second < 7198; ++second) {
    feed(stretcher, 1, silence, output);
    frames += std::ssize(output);
    output.clear();
  }
  Samples ending(2 * rate);
  ending[rate] = 0.9F;
  feed(stretcher, 1, ending, output);
  drain(stretcher, 1, output);
  EXPECT_EQ(frames + std::ssize(output), 55240759);
  EXPECT_NEAR(frames + loudest_frame(output), 7199.0 * rate * 960 / 1001, 0.008 * rate);
}

TEST(Stretcher, KeepsBeepsOnTheMapWhileTheTempoToggles) {
  constexpr int rate = 8000;
  Stretcher stretcher({rate, 1});
  Samples quarter(rate / 4);
  std::ranges::copy(hits({0}, 0.02, rate, 1), &quarter[rate / 8]);
  Samples output;
  std::vector<double> due;
  double length = 0;
  for (int i = 0; i < 240; ++i) {
    const double tempo = i % 2 == 0 ? 1.01 : 2.02;
    stretcher.set_tempo(Ratio(tempo));
    feed(stretcher, 1, quarter, output);
    due.push_back((length + (rate / 8.0) / tempo) / rate);
    length += rate / 4.0 / tempo;
  }
  drain(stretcher, 1, output);
  EXPECT_EQ(output.size(), std::llround(length));
  for (std::size_t i = 0; i < due.size(); i += 2) {
    const auto found =
        static_cast<double>(loudest_frame(between(output, due[i] - 0.05, due[i] + 0.05, rate)));
    EXPECT_NEAR(found / rate, 0.05, 0.01) << "beep " << i;
  }
}

TEST(Stretcher, ChangesTempoWithoutAClickAlsoIntoAndOutOfOne) {
  const Samples input = tone(440, 1.5, 48000);
  for (const StretchMethod method : {StretchMethod::automatic, StretchMethod::resample}) {
    Stretcher stretcher({48000, 1}, at_tempo({}, method));
    Samples output;
    for (int i = 0; i < 15; ++i) {
      stretcher.set_tempo(Ratio(std::array{1.0, 1.2, 1.0, 0.9}[i % 4]));
      feed(stretcher, 1, Signal(input).subspan(i * 4800, 4800), output);
    }
    // Resampling at 1.2 alone bends the wave 1.44 times as much.
    EXPECT_LT(sharpest_bend(output), (method == StretchMethod::resample ? 1.6 : 1.3) * sharpest_bend(input));
  }
}

TEST(Stretcher, NeverHoldsBackMoreThanItsLatency) {
  const Samples input = voice(130, 1, 16000);
  for (const double tempo : {0.25, 1.0, 1.04, 4.0}) {
    for (const SpeechAware awareness : {SpeechAware::off, SpeechAware::classes}) {
      StretchSettings settings = at_tempo(Ratio(tempo));
      settings.speech_aware = awareness;
      Stretcher stretcher({16000, 1}, settings);
      const std::size_t stated = stretcher.latency();
      Samples output;
      for (std::size_t at = 0; at < input.size(); at += 16) {
        feed(stretcher, 1, Signal(input).subspan(at, 16), output);
        ASSERT_LE(static_cast<double>(at + 16) / tempo, output.size() + stated) << tempo;
        ASSERT_LE(stretcher.latency(), stated + 1) << tempo;
      }
    }
  }
}

TEST(Stretcher, DoesNotAllocateOnceBuilt) {
  const Samples input = voice(130, 0.5, 16000);
  Samples output(1000);
  for (const StretchMethod method : {StretchMethod::automatic, StretchMethod::resample}) {
    StretchSettings settings = at_tempo({3, 2}, method);
    settings.time_map = TimeMap({{100ms, 200ms}});
    settings.speech_aware = method == StretchMethod::resample ? SpeechAware::off : SpeechAware::similarity;
    Stretcher stretcher({16000, 1}, settings);
    const std::size_t before = allocation_count();
    // A change for every frame is more than the map can hold.
    for (std::size_t at = 0; at < input.size();) {
      stretcher.set_tempo({10 + static_cast<int>(at % 7), 2});
      at += stretcher.write(Signal(input).subspan(at, 1));
      while (stretcher.read(output) > 0) continue;
    }
    stretcher.finish();
    while (stretcher.read(output) > 0) continue;
    stretcher.reset_at(500);
    EXPECT_EQ(allocation_count(), before);
  }
}

TEST(Stretcher, IsAtFullLevelWithinTenMillisecondsOfASeek) {
  const Samples input = tone(1000, 0.5, 48000);
  Stretcher stretcher({48000, 1}, at_tempo({3, 2}));
  Samples stale;
  feed(stretcher, 1, noise(0.3, 48000, 1), stale);
  stretcher.reset_at(96000);
  const Samples output = process(stretcher, 1, input);
  EXPECT_NEAR(decibels(rms(between(output, 0.005, 0.010, 48000)) / rms(input)), 0, 1);
}

}  // namespace
}  // namespace tsm::testing
