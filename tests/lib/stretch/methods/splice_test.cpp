#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "engine_run.h"
#include "stretch/methods/engine_table.h"
#include "stretch/methods/splice/splice_engine.h"
#include "support/measures.h"
#include "variants.h"

namespace tsm::testing {
namespace {

constexpr int splice_rate = 16000;
constexpr int frames_per_ms = splice_rate / 1000;
const std::array whole_band_splicers{"sola",  "sola-fixed", "saola",   "paola", "ola",
                                     "wsola", "aola",       "laroche", "suzuki"};

struct Splice {
  std::int64_t position;
  std::int64_t shift;
  std::int64_t jump;
};

struct Splices {
  std::vector<Splice> list;
  std::int64_t searches;
  std::int64_t predictions = 0;
};

Splices splices_of(const Samples& input, const StretchSettings& settings) {
  const std::unique_ptr<Engine> engine = make_engine({splice_rate, 1}, settings);
  const SplicedTrack& track = dynamic_cast<SpliceEngine&>(*engine).track();
  std::vector<Splice> list;
  std::int64_t shift = 0;
  run_engine(*engine, input, steady_map(settings.tempo.value()), [&](int frames) {
    const std::int64_t position = track.tape().position() - frames;
    const std::int64_t jump = track.tape().shift() - shift;
    shift += jump;
    // Near the end they splice silence.
    if (jump != 0 && position + shift + splice_rate / 10 < std::ssize(input))
      list.push_back({position, shift, jump});
  });
  EXPECT_GT(list.size(), 2U);
  return {list, track.splicer().searches(), track.splicer().predictions()};
}

Splices splices_of(const char* method, double tempo) {
  return splices_of(mixed(voice(130, 2, splice_rate), noise(2, splice_rate, 1, 0.003F)),
                    variant_settings(method, tempo));
}

void expect_jumps_within(const Splices& splices, double least_ms, double most_ms) {
  for (const Splice& splice : splices.list) {
    EXPECT_GE(std::abs(splice.jump), least_ms * frames_per_ms) << splice.position;
    EXPECT_LE(std::abs(splice.jump), most_ms * frames_per_ms) << splice.position;
  }
}

TEST(Sola, SearchesLessNearTempoOneAndCutsNoMoreThanStaysTheSame) {
  for (const double tempo : {0.5, 0.96, 1.1, 2.0}) {
    const Splices splices = splices_of("sola", tempo);
    const double analysis_hop = 0.01 / std::abs(1 - 1 / tempo);
    EXPECT_NEAR(static_cast<double>(splices.searches + splices.predictions), 2 / analysis_hop, 2) << tempo;
    expect_jumps_within({{splices.list.begin() + 1, splices.list.end()}, 0}, 0, 25.5);
  }
}

TEST(SolaFixed, PredictsMostOffsetsNearTempoOne) {
  constexpr int frames = 200;
  EXPECT_LT(splices_of("sola-fixed", 1.05).searches, frames / 8);
  EXPECT_GT(splices_of("sola-fixed", 0.5).searches, frames / 2);
}

TEST(Saola, SearchesOncePerHalfFrameOfOutput) {
  for (const double tempo : {0.5, 1.05, 2.0}) {
    EXPECT_NEAR(static_cast<double>(splices_of("saola", tempo).searches), 2 / tempo / 0.015, 1);
  }
}

TEST(Paola, AlignsPeaksAndIsMisledByTwoOfLikeHeight) {
  constexpr int period = 160;
  const auto off_period = [&](const char* method, float twin_height) {
    Samples wave = noise(1, splice_rate, 2, 0.005F);
    for (int i = 0; i < splice_rate; ++i) {
      const auto peak = [&](int place) { return std::exp(-std::abs(i % period - place) / 3.0F); };
      wave[i] += 0.5F * (peak(30) + twin_height * peak(85));
    }
    return std::ranges::count_if(splices_of(wave, variant_settings(method, 0.6)).list,
                                 [&](const Splice& splice) { return splice.jump % period != 0; });
  };
  EXPECT_EQ(off_period("paola", 0.5F), 0);
  EXPECT_GT(off_period("paola", 1), 5);
  EXPECT_EQ(off_period("sola", 1), 0);
}

TEST(Ola, StaysOnTheTimeMapWhateverTheSignal) {
  const Splices splices = splices_of("ola", 1.2);
  EXPECT_EQ(splices.searches, 0);
  expect_jumps_within({{splices.list.begin() + 1, splices.list.end()}, 0}, 5, 5);
}

TEST(Wsola, SplicesOnAnEvenGridWithinItsTolerance) {
  for (const Splice& splice : splices_of("wsola", 1.25).list) {
    EXPECT_EQ(splice.position % (10 * frames_per_ms), 0);
    const auto middle = static_cast<double>(splice.position + 10 * frames_per_ms);
    EXPECT_NEAR(static_cast<double>(splice.shift), 0.25 * middle, 10 * frames_per_ms);
  }
}

TEST(Laroche, WaitsForItsToleranceThenCutsTenToTwentyFiveMilliseconds) {
  for (const double tempo : {0.9, 1.1}) {
    const Splices splices = splices_of("laroche", tempo);
    EXPECT_EQ(splices.list.front().position, 5 * 40 * frames_per_ms);
    expect_jumps_within(splices, 10, 25);
  }
}

TEST(Suzuki, JumpsByItsFrameGiveOrTakeTheSearch) {
  for (const double tempo : {0.8, 1.2}) {
    const Splices splices = splices_of("suzuki", tempo);
    expect_jumps_within(splices, 2, 22);
    EXPECT_LT(splices.list.front().position, 20 * frames_per_ms);
  }
}

TEST(Aola, StretchesWhatItHasStretchedByWholePeriods) {
  // Every other splicer needs longer jumps for this tempo.
  const Splices splices = splices_of(tone(125, 0.3, splice_rate), variant_settings("aola", 0.1));
  expect_jumps_within(splices, 8, 8);
  for (std::size_t i = 1; i < splices.list.size(); ++i) {
    EXPECT_LT(splices.list[i].position - splices.list[i - 1].position, 10 * frames_per_ms);
  }
}

TEST(Psola, RepeatsWholePeriodsEvenOfAVeryLowVoice) {
  constexpr int period = 280;
  Samples pulses(splice_rate);
  for (int i = 0; i < splice_rate; ++i)
    pulses[i] = std::exp(static_cast<float>(-(i % period)) / 20) * std::cos(0.3F * (i % period));
  const Samples output = stretched(pulses, splice_rate, variant_settings("psola", 0.3));
  EXPECT_LT(error_db(std::span(output).subspan(8000, 30000), std::span(output).subspan(8000 + period, 30000)),
            -40);
}

TEST(Psola, RepeatedNoiseDoesNotBuzzAtTheRateOfItsMarks) {
  const Samples output = stretched(noise(0.5, splice_rate, 3), splice_rate, variant_settings("psola", 0.5));
  // Unrelated noises differ by 3 dB, and noise with each grain played twice by about 0.
  EXPECT_GT(error_db(std::span(output).first(15000), std::span(output).subspan(5 * frames_per_ms, 15000)),
            2.2);
}

TEST(SpliceSizes, TheStrideIsTheOutputBetweenSplices) {
  for (const char* method : whole_band_splicers) {
    StretchSettings settings = variant_settings(method, 0.5);
    settings.stride_seconds = 0.06;
    const Splices splices = splices_of(voice(130, 1, splice_rate), settings);
    for (std::size_t i = 1; i < splices.list.size(); ++i) {
      // The stride of sola-fixed is that of the input, and some methods skip a splice that is not yet needed.
      const std::int64_t gap = splices.list[i].position - splices.list[i - 1].position;
      EXPECT_GE(gap, 60 * frames_per_ms) << method;
      EXPECT_LE(gap, 180 * frames_per_ms) << method;
    }
  }
}

TEST(SpliceSizes, TheOverlapIsTheShareOfAStrideThatFades) {
  Samples ramp(splice_rate);
  for (int i = 0; i < splice_rate; ++i) ramp[i] = static_cast<float>(i);
  for (const char* method : whole_band_splicers) {
    StretchSettings settings = variant_settings(method, 1.3);
    settings.stride_seconds = 0.04;
    settings.overlap_fraction = 0.05;
    const Samples output = stretched(ramp, splice_rate, settings);
    int fading = 0;
    int longest = 0;
    for (int i = 1; i < splice_rate / 2; ++i) {
      fading = output[i] - output[i - 1] == 1 ? 0 : fading + 1;
      longest = std::max(longest, fading);
    }
    EXPECT_NEAR(longest, 2 * frames_per_ms, 1) << method;
  }
}

TEST(SpliceSizes, ASearchAsLongAsThePeriodKeepsADeepBassClean) {
  const Samples bass = tone(31, 1.2, splice_rate);
  for (const char* method : {"sola", "sola-fixed", "saola", "paola", "wsola", "aola", "laroche", "suzuki"}) {
    const auto roughness = [&](double search) {
      StretchSettings settings = variant_settings(method, 0.7);
      settings.search_seconds = search;
      settings.alignment = Alignment::normalised;
      return spurious_db(between(stretched(bass, splice_rate, settings), 0.2, 1.4, splice_rate), {31}, 4,
                         splice_rate);
    };
    EXPECT_GT(roughness(0.005), -10) << method;
    EXPECT_LT(roughness(0.04), -30) << method;
  }
}

TEST(SpliceSizes, AreRefusedOutOfRange) {
  const auto message = [](std::optional<double> StretchSettings::*size, double value) -> std::string {
    StretchSettings settings = variant_settings("wsola", 2);
    settings.*size = value;
    try {
      make_engine({}, settings);
    } catch (const std::invalid_argument& error) {
      return error.what();
    }
    return "accepted";
  };
  for (const double value : {-1.0, 1e9, std::nan("")}) {
    EXPECT_TRUE(message(&StretchSettings::stride_seconds, value).starts_with("the stride must be"));
    EXPECT_TRUE(message(&StretchSettings::overlap_fraction, value).starts_with("the overlap must be"));
    EXPECT_TRUE(message(&StretchSettings::search_seconds, value).starts_with("the search must be"));
  }
}

// A constant stays constant through any splice, unless the tape runs dry or reads out of reach.
TEST(SpliceSizes, AnySizesAndTemposLeaveNoHole) {
  std::mt19937 random(4);
  const auto pick = [&](const auto& choices) { return choices[random() % choices.size()]; };
  const std::array<std::optional<double>, 5> strides{std::nullopt, 0.001, 0.007, 0.03, 0.1};
  const std::array<std::optional<double>, 4> overlaps{std::nullopt, 0.0, 0.2, 1.0};
  const std::array<std::optional<double>, 5> searches{std::nullopt, 0.0, 0.0002, 0.014, 0.05};
  std::vector<const char*> methods(whole_band_splicers.begin(), whole_band_splicers.end());
  methods.insert(methods.end(), {"hybrid", "subband", "subband+sasola", "subband+vsola"});
  const Samples input = mixed(Samples(40000, 1.0F), noise(5, 8000, 5, 0.001F));
  for (int round = 0; round < 260; ++round) {
    const char* method = methods[round % methods.size()];
    StretchSettings settings = variant_settings(method, 1);
    settings.stride_seconds = pick(strides);
    settings.overlap_fraction = pick(overlaps);
    settings.search_seconds = pick(searches);
    settings.alignment = static_cast<Alignment>(random() % 10);
    settings.low_latency = random() % 2 == 0;
    // Steady at first and last, where the constant begins and ends.
    FrameMap map;
    double position = 1600;
    for (int change = 0; change < 8; ++change) {
      const double tempo = std::exp2(static_cast<int>(random() % 15) - 7);
      map.change_tempo(position, Ratio(tempo));
      position += std::ceil(std::min(tempo * static_cast<double>(20 + random() % 500), 3000.0));
    }
    map.change_tempo(position, Ratio());
    const Samples part(input.begin(), input.begin() + static_cast<int>(position) + 3200);
    const Samples output = run_engine(*make_engine({8000, 1}, settings), part, map, {}, std::nanf(""));
    const auto hole = std::find_if(output.begin() + 400, output.end() - 1600,
                                   [](float sample) { return !(std::abs(sample - 1) < 0.05F); });
    EXPECT_EQ(output.end() - hole, 1600) << method << " in round " << round << ": " << *hole;
  }
}

}  // namespace
}  // namespace tsm::testing
