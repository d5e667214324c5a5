#include <gtest/gtest.h>

#include <bit>
#include <numeric>

#include "match/features/hamming_kernels.h"
#include "match/render/loudness_log.h"
#include "match/search/hit_chain.h"
#include "support/each_target.h"
#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/match.h"
#include "tsm/stretcher.h"

namespace tsm::testing {
namespace {

using namespace std::chrono_literals;

class HammingKernel : public EachTarget {};

TEST_P(HammingKernel, CountsTheBitsThatDiffer) {
  std::mt19937 random(1);
  std::vector<std::uint8_t> signal(5000);
  for (std::uint8_t& byte : signal) byte = static_cast<std::uint8_t>(random());
  // At lag 0 every bit differs, which would overflow a narrow count.
  std::vector<std::uint8_t> pattern(signal);
  for (std::uint8_t& byte : pattern) byte = ~byte;
  for (const int bytes : {0, 5, 32, 97, 4099}) {
    std::array<int, 3> distances{};
    kernels::hamming_distances(pattern.data(), bytes, signal.data(), 7, distances.data(), 3);
    for (int lag = 0; lag < 3; ++lag) {
      int expected = 0;
      for (int i = 0; i < bytes; ++i)
        expected += std::popcount<std::uint8_t>(pattern[i] ^ signal[7 * lag + i]);
      EXPECT_EQ(distances[lag], expected);
    }
  }
}

TSM_ON_EACH_TARGET(HammingKernel);

TEST(HitChain, PrefersTheFaintPlaceInOrderToTheClearOneOutOfIt) {
  std::vector<match::Hit> hits;
  for (int block = 0; block < 40; ++block) {
    hits.push_back({block, block < 30 ? 0 : 500, 0, 6});
    if (block >= 10 && block < 15) hits.push_back({block, 9000, 0, 40});
  }
  const std::vector<match::Hit> chain = match::best_chain(hits);
  ASSERT_EQ(chain.size(), 40);
  for (const match::Hit& hit : chain) EXPECT_EQ(hit.lag, hit.block < 30 ? 0 : 500);
}

TEST(LoudnessLog, ReadsAFullScaleToneAsTheStandardDoes) {
  for (const int rate : {44100, 48000}) {
    match::LoudnessLog log({rate, 1});
    log.append(tone(997, 1, rate, 1));
    EXPECT_NEAR(10 * std::log10(log.power_at(0.5)) - 0.691, -3.01, 0.06);
  }
}

TEST(ReelStretcher, ResamplesOnlyTheSpansThatItIsToldTo) {
  constexpr int rate = 8000;
  const TimeMap map({{1s, 1250ms}, {1s, 1500ms}, {2s, 2750ms}, {2500ms, 2750ms}});
  const std::array changes{PitchChange{1s, true}, PitchChange{2500ms, false}};
  const auto stretcher = make_reel_stretcher({rate, 1}, map, {4, 5}, changes);
  const Samples output = process(*stretcher, 1, tone(500, 3.5, rate, 0.5F));
  ASSERT_EQ(output.size(), 4 * rate);
  for (const auto& [from, hertz] : {std::pair{0.1, 500}, {1.6, 400}, {2.9, 500}}) {
    const Signal second = between(output, from, from + 1, rate);
    const auto crossings =
        std::transform_reduce(second.begin() + 1, second.end(), second.begin(), 0, std::plus(),
                              [](float now, float before) { return now > 0 && before <= 0 ? 1 : 0; });
    EXPECT_NEAR(crossings, hertz, 2);
  }
  EXPECT_LT(rms(between(output, 1.27, 1.48, rate)), 1e-3);
  const std::array disordered{changes[1], changes[0]};
  EXPECT_THROW(make_reel_stretcher({rate, 1}, map, {}, disordered), std::invalid_argument);
}

TEST(SceneFiller, FillsInsertsAndTheEndAsLoudAsTheDub) {
  constexpr int rate = 8000;
  const TimeMap map({{0s, 1s}, {3s, 4s}, {3s, 6s}});
  const Samples film = tone(440, 10, rate, 0.4F);
  const Samples dub = tone(440, 5, rate, 0.1F);
  StretchSettings settings;
  settings.time_map = map;
  Stretcher stretcher({rate, 1}, settings);
  Samples fitted = process(stretcher, 1, dub);
  fitted.resize(film.size());

  SceneFiller filler({rate, 1}, map, {});
  filler.measure_dub(dub);
  filler.measure_film(film);
  for (std::size_t first = 0; first < film.size(); first += 50) {
    filler.fill(static_cast<std::int64_t>(first), std::span(film).subspan(first, 50),
                std::span(fitted).subspan(first, 50));
  }
  // The tones are in phase, so that joins that fade as they should leave one steady tone.
  const Samples steady = scaled(film, 0.25F);
  for (const auto& [from, to] :
       {std::pair{0.0, 1.0}, {1.01, 3.9}, {3.98, 4.02}, {4.02, 5.98}, {5.98, 6.02}, {8.0, 10.0}}) {
    EXPECT_LT(error_db(between(steady, from, to, rate), between(fitted, from, to, rate)), -25) << from;
  }
}

}  // namespace
}  // namespace tsm::testing
