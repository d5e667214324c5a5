#include "analysis/voice/mask_kernels.h"

#include <cmath>
#include <numbers>

#include "analysis/coherence_kernels.h"
#include "core/aligned.h"
#include "support/each_target.h"

namespace tsm::testing {
namespace {

class MaskKernels : public EachTarget {
 protected:
  static constexpr int bins = 96;

  // From 0 to 1, with some to spare.
  static Samples shares(unsigned seed) {
    Samples values = random_values(bins + 8, seed);
    for (float& value : values) value = std::abs(value);
    return values;
  }

  static std::vector<Complex> spectrum(unsigned seed) {
    const Samples parts = random_values(2 * bins + 2, seed);
    std::vector<Complex> values(bins + 1);
    for (int k = 0; k <= bins; ++k) values[k] = {parts[2 * k], parts[2 * k + 1]};
    return values;
  }
};

TEST_P(MaskKernels, MakeTheFeaturesOfLevelAndSteadiness) {
  const Samples a = shares(1);
  const Samples b = shares(2);
  Samples mean = b;
  Rows<float> out(4, bins);
  kernels::quarter_log(a.data(), 0.01F, 2, out[0].data(), bins);
  kernels::follow(a.data(), 0.1F, 0.6F, mean.data(), out[1].data(), bins);
  kernels::moving_average(a.data(), 3, out[2].data(), bins);
  kernels::phase_distance(a.data(), b.data(), 1, 0.7F, out[3].data(), bins);
  for (int k = 0; k < bins; ++k) {
    const float change = a[k] - b[k];
    EXPECT_NEAR(out[0][k], std::log(a[k] + 0.01) / 4 + 2, 1e-5);
    EXPECT_EQ(out[1][k], change);
    EXPECT_NEAR(mean[k], b[k] + (change > 0 ? 0.1 : 0.6) * change, 1e-6);
    EXPECT_NEAR(out[2][k], (a[k] + a[k + 1] + a[k + 2]) / 3, 1e-6);
    EXPECT_NEAR(out[3][k], 1 - std::cos(1.4 * std::numbers::pi * (change + 1)), 3e-5);
  }
}

TEST_P(MaskKernels, MakeTheFeaturesOfSlopeAndDirection) {
  const std::vector<Complex> x = spectrum(1);
  const Samples novelty = scaled(random_values(bins, 2), 2);
  Samples magnitude(bins + 1);
  for (int k = 0; k <= bins; ++k) magnitude[k] = std::abs(x[k]);
  Rows<float> out(5, bins);
  const kernels::ChannelSums sums{out[0].data(), out[1].data(), out[2].data(), out[3].data()};
  kernels::add_slope_and_axis(x.data(), 0.2F, sums, bins);
  kernels::add_slope_and_axis(x.data(), 0.4F, sums, bins);
  kernels::scale_slope_and_axis(magnitude.data(), {0, 1}, sums, out[4].data(), bins);
  double along = 0;
  for (int k = 0; k < bins; ++k) {
    const Complex slope = Complex(0, 2) * std::polar(1.0F, std::arg(x[k + 1]) - std::arg(x[k]));
    EXPECT_LT(std::abs(Complex(out[0][k], out[1][k]) - slope), 1e-4);
    EXPECT_NEAR(out[4][k], 1 - 0.36, 1e-4);
    along += 0.6 * std::norm(x[k]) * std::pow(std::clamp(novelty[k], 0.0F, 1.0F), 2);
  }
  EXPECT_NEAR(kernels::power_along(x.data(), sums, novelty.data(), bins), along, 1e-4);
}

TEST_P(MaskKernels, AverageBlocks) {
  const Samples values = random_values(bins, 1);
  Samples means(3);
  kernels::block_means(values.data(), means.data(), 3);
  for (int k = 0; k < bins; ++k) means[k / 32] -= values[k] / 32;
  for (const float rest : means) EXPECT_NEAR(rest, 0, 1e-5);
}

TEST_P(MaskKernels, SumAndExtendTheMask) {
  const Samples magnitude = shares(1);
  const Samples old = shares(2);
  Samples floor = old;
  Samples share(bins + 3);
  kernels::share_above_floor(magnitude.data(), 0.8F, 0.1F, 0.5F, floor.data(), share.data(), bins + 3);
  for (int k = 0; k < bins + 3; ++k) {
    EXPECT_NEAR(share[k], 0.8 * std::max(0.0, 1 - std::pow(old[k] / magnitude[k], 2)), 1e-4);
    EXPECT_NEAR(floor[k], old[k] + (magnitude[k] > old[k] ? 0.1 : 0.5) * (magnitude[k] - old[k]), 1e-6);
  }
  kernels::MaskSums sums = kernels::sum_mask(magnitude.data(), share.data(), bins);
  for (int k = 0; k < bins; ++k) {
    sums.whole -= magnitude[k];
    sums.other -= magnitude[k] * std::pow(1 - share[k], 8.0F);
    sums.voice_power -= magnitude[k] * magnitude[k] * share[k];
  }
  for (const float rest : {sums.whole, sums.other, sums.voice_power}) EXPECT_NEAR(rest, 0, 1e-3);
}

TEST_P(MaskKernels, FlattenAndCompareTwoChannels) {
  const std::vector<Complex> x = spectrum(1);
  const std::vector<Complex> y = spectrum(2);
  Rows<float> rows(10, bins);
  for (const int running : {3, 7, 8}) std::ranges::fill(rows[running], 2.0F);
  const kernels::FlatSpectrum a{rows[0].data(), rows[1].data(), rows[2].data(), rows[3].data()};
  const kernels::FlatSpectrum b{rows[4].data(), rows[5].data(), rows[6].data(), rows[7].data()};
  kernels::flatten(x.data(), 0.5F, a, bins);
  kernels::flatten(y.data(), 0.5F, b, bins);
  kernels::PairSums sums = kernels::compare(a, b, 0.5F, rows[8].data(), rows[9].data(), bins);
  for (int k = 0; k < bins; ++k) {
    const float joint = std::abs(x[k]) * std::abs(y[k]);
    const Complex cross = x[k] * std::conj(y[k]) / std::sqrt(joint);
    const float possible = (1 + std::abs(x[k])) * (1 + std::abs(y[k]));
    EXPECT_LT(std::abs(Complex(rows[8][k], rows[9][k]) - 1.0F - cross), 1e-4);
    sums.real -= cross.real();
    sums.imag -= cross.imag();
    sums.power_a -= std::abs(x[k]);
    sums.power_b -= std::abs(y[k]);
    sums.joint_power -= joint;
    sums.coherent -= std::norm(1.0F + cross);
    sums.possible -= possible;
    sums.possible_squared -= possible * possible;
  }
  for (const float rest : {sums.real, sums.imag, sums.power_a, sums.power_b, sums.joint_power, sums.coherent,
                           sums.possible, sums.possible_squared}) {
    EXPECT_NEAR(rest, 0, 0.01);
  }
}

TSM_ON_EACH_TARGET(MaskKernels);

}  // namespace
}  // namespace tsm::testing
