// The denoiser's vector kernels, on every instruction set.
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "denoise/network/bin_kernels.h"
#include "denoise/spectral_kernels.h"
#include "support/each_target.h"

namespace tsm::testing {
namespace {

namespace spectral = denoise::spectral;

class DenoiseKernels : public EachTarget {};
TSM_ON_EACH_TARGET(DenoiseKernels);

TEST_P(DenoiseKernels, LogarithmsAndPowersAreAsExactAsStated) {
  Samples exponents(1001);
  for (std::size_t i = 0; i < exponents.size(); ++i) exponents[i] = 0.1973F * i - 99;
  Samples powers(exponents.size());
  Samples logarithms(exponents.size());
  spectral::add_exp2(exponents.data(), powers.data(), 1001);
  spectral::log2(powers.data(), logarithms.data(), 1001);
  for (std::size_t i = 0; i < exponents.size(); ++i) {
    ASSERT_NEAR(powers[i] / std::exp2(exponents[i]), 1, 2e-4);
    ASSERT_NEAR(logarithms[i], std::log2(powers[i]), 1e-3);
  }
}

TEST_P(DenoiseKernels, BinsAreSquaredAndWeighed) {
  constexpr int count = 37;
  const Samples real = random_values(count, 1);
  const Samples imaginary = random_values(count, 2);
  const Samples weights = random_values(count, 3);
  std::vector<Complex> bins(count);
  for (int k = 0; k < count; ++k) bins[k] = {real[k], imaginary[k]};
  Samples powers = weights;
  std::vector<Complex> weighed(count);
  spectral::add_power(bins.data(), powers.data(), count);
  spectral::weigh(bins.data(), weights.data(), weighed.data(), count);
  for (int k = 0; k < count; ++k) {
    EXPECT_NEAR(powers[k], weights[k] + std::norm(bins[k]), 1e-6);
    EXPECT_EQ(weighed[k], bins[k] * weights[k]);
  }
}

TEST_P(DenoiseKernels, NeighboursAreAveragedUpToTheEnds) {
  constexpr int reach = spectral::nearby_bins;
  for (const int count : {2 * reach + 1, 40, 161}) {
    const Samples values = random_values(count, count);
    Samples blurred(count);
    Samples means(count);
    Samples least(count);
    spectral::blur(values.data(), blurred.data(), count);
    spectral::nearby_mean(values.data(), means.data(), count);
    spectral::nearby_least(values.data(), least.data(), count);
    for (int k = 0; k < count; ++k) {
      const float sides = values[k > 0 ? k - 1 : 1] + values[k + 1 < count ? k + 1 : k - 1];
      EXPECT_NEAR(blurred[k], values[k] / 2 + sides / 4, 1e-6);
      const auto nearby =
          std::span(values).subspan(std::clamp(k - reach, 0, count - 2 * reach - 1), 2 * reach + 1);
      EXPECT_NEAR(means[k], std::reduce(nearby.begin(), nearby.end()) / nearby.size(), 1e-6);
      EXPECT_EQ(least[k], std::ranges::min(nearby));
    }
  }
}

TEST_P(DenoiseKernels, BandsOfEveryWidthAreAveraged) {
  std::vector<denoise::Band> bands = {{0, 1}};
  while (bands.size() < 40)
    bands.push_back({bands.back().first + bands.back().count, bands.back().count + 1});
  const Samples values = random_values(bands.back().first + bands.back().count, 1);
  Samples means(bands.size());
  spectral::band_means(values.data(), bands.data(), means.data(), static_cast<int>(bands.size()));
  for (std::size_t b = 0; b < bands.size(); ++b) EXPECT_NEAR(means[b], bands[b].mean(values), 1e-6);
}

TEST_P(DenoiseKernels, BinsAreJudgedByTheirBandsTerms) {
  constexpr int count = 50;
  std::vector<Samples> rows(9);
  for (unsigned i = 0; i < rows.size(); ++i) rows[i] = scaled(random_values(count, i), 15);
  const denoise::BinLevels levels{rows[0].data(),
                                  {rows[1].data(), rows[2].data(), rows[3].data()},
                                  {rows[4].data(), rows[5].data(), rows[6].data(), rows[7].data()},
                                  rows[8].data()};
  const denoise::Terms terms{0.5F, {0.1F, 0.2F, -0.3F}, -2, {0.4F, 0.6F, -0.7F, 0.8F}, 0.9F};
  Samples noise_levels(count, 77);
  Samples odds(count, 77);
  denoise::judge_bins(levels, terms, 1, count - 1, noise_levels.data(), odds.data());
  for (int k = 1; k < count - 1; ++k) {
    const auto level = [&](int row) {
      return rows[0][k] +
             std::clamp(rows[row][k] - rows[0][k], denoise::lowest_level, denoise::highest_level);
    };
    double expected_noise = rows[0][k] + terms.noise_offset;
    for (int i = 0; i < 3; ++i) expected_noise += terms.floor_weights[i] * (level(1 + i) - rows[0][k]);
    double expected_odds = terms.odds_offset + terms.comb_weight * rows[8][k];
    for (int i = 0; i < 4; ++i) expected_odds += terms.feature_weights[i] * (level(4 + i) - expected_noise);
    EXPECT_NEAR(noise_levels[k], expected_noise, 1e-4);
    EXPECT_NEAR(odds[k], expected_odds, 1e-4);
  }
  for (const int k : {0, count - 1}) EXPECT_TRUE(noise_levels[k] == 77 && odds[k] == 77);
}

TEST(NetworkBands, CoverEveryBinUpTo24KilohertzAtEveryRate) {
  for (int sample_rate = 8000; sample_rate <= 192000; sample_rate += 125) {
    const denoise::Framing framing({sample_rate, 1});
    int end = 0;
    for (const denoise::Band band : denoise::network_bands(framing)) {
      ASSERT_TRUE(band.first == end && band.count > 0) << sample_rate;
      end += band.count;
    }
    ASSERT_TRUE(end >= framing.bin_at(24000) && end <= framing.bins) << sample_rate;
  }
}

}  // namespace
}  // namespace tsm::testing
