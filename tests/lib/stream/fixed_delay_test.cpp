#include "tsm/fixed_delay.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "support/allocation_counter.h"
#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/declicker.h"
#include "tsm/denoiser.h"
#include "tsm/limiter.h"
#include "tsm/pitch_shifter.h"

namespace tsm::testing {
namespace {

constexpr Format line_format{16000, 2};

Samples line_input() {
  return interleave({mixed(voice(140, 1, 16000), hits({0.3}, 1, 16000, 1)), noise(1, 16000, 2, 0.4F)});
}

void expect_the_streams_output_but_later(Processor& processor) {
  Samples audio = line_input();
  Samples expected = process(processor, 2, audio);
  FixedDelay line(line_format, processor);
  expected.insert(expected.begin(), 2 * line.delay(), 0);
  expected.resize(audio.size());
  std::mt19937 random(1);
  const std::size_t before = allocation_count();
  for (std::span<float> rest = audio; !rest.empty();) {
    const auto block = rest.first(std::min<std::size_t>(rest.size(), 2 * (random() % (2U << random() % 12))));
    ASSERT_TRUE(line.process(block, block));
    rest = rest.subspan(block.size());
  }
  EXPECT_EQ(allocation_count(), before);
  EXPECT_TRUE(audio == expected);
  EXPECT_EQ(line.delay(), processor.latency());
}

TEST(FixedDelay, GivesEachProcessorsOutputOneDelayLater) {
  Denoiser denoiser(line_format);
  Declicker declicker(line_format);
  Limiter limiter(line_format);
  PitchShifter shifter(line_format, {.shift = {.pitch = 0.8, .preserve_formants = true}}, {});
  PitchShifter idle_shifter(line_format, {}, {.lowest_pitch = 0.25});
  for (Processor* processor :
       std::array<Processor*, 5>{&denoiser, &declicker, &limiter, &shifter, &idle_shifter}) {
    expect_the_streams_output_but_later(*processor);
  }
}

TEST(FixedDelay, TakesPlanarBuffersEvenCrossedOverAndStartsAfreshOnAReset) {
  const Samples input = line_input();
  Denoiser denoiser(line_format);
  FixedDelay line(line_format, denoiser);
  Samples expected(input.size());
  ASSERT_TRUE(line.process(input, expected));
  line.reset();
  Samples left = channel_of(input, 0, 2);
  Samples right = channel_of(input, 1, 2);
  const std::array planes{left.data(), right.data()};
  const std::array crossed{right.data(), left.data()};
  ASSERT_TRUE(line.process_planar(planes.data(), crossed.data(), left.size()));
  EXPECT_TRUE(interleave({right, left}) == expected);
}

// Jumps between the ends of the range are the worst case: one stage is still slow when the next becomes so.
void expect_no_gap_under_changing_shifts(int rate, PitchMethod method, bool low_latency,
                                         const PitchRange& range) {
  SCOPED_TRACE(::testing::Message() << rate << " Hz, method " << static_cast<int>(method) << ", from "
                                    << range.lowest_pitch << (low_latency ? ", low latency" : ""));
  const PitchShift first{.pitch = range.highest_pitch};
  PitchShifter shifter({rate, 1}, {.shift = first, .method = method, .low_latency = low_latency}, range);
  FixedDelay line({rate, 1}, shifter);
  std::mt19937 random(3);
  const auto pick = [&](double lowest, double highest) {
    return std::array{lowest, highest,
                      std::min(highest, std::lerp(lowest, highest, 0.01 * (random() % 100)))}[random() % 3];
  };
  Samples audio = noise(1.5, rate, 1);
  std::size_t next_change = 0;
  for (std::size_t at = 0; at + 4 <= audio.size(); at += 4) {
    if (at >= next_change) {
      ASSERT_TRUE(shifter.set_shift({pick(range.lowest_pitch, range.highest_pitch),
                                     range.may_preserve_formants && random() % 2 == 0,
                                     pick(range.lowest_formants, range.highest_formants)}));
      next_change = at + (at > audio.size() * 3 / 4 ? 0 : random() % (rate / 8));
    }
    const auto block = std::span(audio).subspan(at, 4);
    ASSERT_TRUE(line.process(block, block)) << at;
    ASSERT_EQ(shifter.latency(), line.delay());
  }
}

TEST(FixedDelay, HoldsForEveryShiftInAPitchRange) {
  for (const bool low_latency : {false, true}) {
    for (const PitchMethod method : {PitchMethod::automatic, PitchMethod::psola, PitchMethod::spectral}) {
      expect_no_gap_under_changing_shifts(8000, method, low_latency, {});
      expect_no_gap_under_changing_shifts(11025, method, low_latency, {0.25, 4, 1, 1, false});
    }
    expect_no_gap_under_changing_shifts(8000, PitchMethod::automatic, low_latency, {1.5, 3, 1, 1, false});
    expect_no_gap_under_changing_shifts(44100, PitchMethod::automatic, low_latency, {0.9, 1.1, 1, 1, false});
  }
}

TEST(FixedDelay, KeepsAHitInPlaceWhileThePitchMoves) {
  constexpr int rate = 48000;
  const std::vector<double> times{0.2, 0.6, 1.0};
  Samples audio = hits(times, 1.6, rate, 1);
  PitchShifter shifter({rate, 1}, {}, {});
  FixedDelay line({rate, 1}, shifter);
  constexpr std::size_t block_frames = rate * 2 / 5;
  for (std::size_t i = 0; i < 4; ++i) {
    ASSERT_TRUE(shifter.set_shift({.pitch = std::array{0.5, 2.0, 0.9, 1.0}[i]}));
    const auto block = std::span(audio).subspan(i * block_frames, block_frames);
    ASSERT_TRUE(line.process(block, block));
  }
  const Signal output = Signal(audio).subspan(line.delay());
  for (const double time : times) {
    const Signal around = between(output, time - 0.1, time + 0.1, rate);
    const double threshold = peak(around) / 4;
    const auto onset =
        std::ranges::find_if(around, [=](float sample) { return std::abs(sample) > threshold; });
    EXPECT_NEAR(static_cast<double>(onset - around.begin()) / rate, 0.1, 0.002) << time;
  }
}

TEST(PitchRange, CostsNoMoreLatencyThanItsLowestShift) {
  const PitchShifter lowest(line_format, {.shift = {.pitch = 0.5, .preserve_formants = true}});
  const PitchShifter ranged(line_format, {}, {});
  const PitchShifter narrow(line_format, {}, {0.9, 1.1, 1, 1, false});
  EXPECT_EQ(ranged.latency(), lowest.latency());
  EXPECT_LT(narrow.latency(), ranged.latency() * 3 / 4);
}

TEST(PitchRange, RefusesWhatWouldMoveTheDelay) {
  PitchShifter shifter(line_format, {}, {0.5, 2, 1, 1, false});
  EXPECT_FALSE(shifter.set_shift({.pitch = 0.49}));
  EXPECT_FALSE(shifter.set_shift({.pitch = 2.01}));
  EXPECT_FALSE(shifter.set_shift({.preserve_formants = true}));
  EXPECT_FALSE(shifter.set_shift({.formants = 1.1}));
  EXPECT_FALSE(shifter.set_shift({.tempo = Ratio(25, 24)}));
  const TimeMap map({{std::chrono::seconds(1), std::chrono::seconds(2)}});
  EXPECT_THROW(PitchShifter(line_format, {.time_map = map}, {}), std::invalid_argument);
  EXPECT_THROW(PitchShifter(line_format, {.shift = {.pitch = 3}}, {}), std::invalid_argument);
  EXPECT_THROW(PitchShifter(line_format, {}, {.lowest_pitch = 0}), std::invalid_argument);
  EXPECT_THROW(PitchShifter(line_format, {}, {.highest_pitch = std::nan("")}), std::invalid_argument);
}

TEST(FixedDelay, ReportsAProcessorThatChangesTheLength) {
  for (const Ratio tempo : {Ratio(2, 1), Ratio(1, 4)}) {
    PitchShifter shifter(line_format, {.shift = {.tempo = tempo}});
    FixedDelay line(line_format, shifter);
    Samples audio = line_input();
    EXPECT_FALSE(line.process(audio, audio));
    EXPECT_TRUE(all_finite(audio));
  }
}

TEST(FixedDelay, RefusesBuffersOfDifferentSizes) {
  Limiter limiter(line_format);
  FixedDelay line(line_format, limiter);
  Samples output(6, 1);
  EXPECT_FALSE(line.process(Samples(4, 1), output));
  EXPECT_EQ(output, Samples(6));
}

}  // namespace
}  // namespace tsm::testing
