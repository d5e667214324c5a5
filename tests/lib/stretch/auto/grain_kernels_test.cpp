#include "stretch/auto/grain_kernels.h"

#include <cmath>
#include <complex>
#include <numbers>

#include "stretch/auto/ladder.h"
#include "support/each_target.h"

namespace tsm::testing {
namespace {

using Exact = std::complex<double>;
constexpr double one_turn = 2 * std::numbers::pi;

class GrainKernels : public EachTarget {
 protected:
  static constexpr int bins = 161;

  struct Values {
    explicit Values(unsigned seed) : real(random_values(bins, seed)), imag(random_values(bins, seed + 100)) {}
    kernels::Split split() { return {real.data(), imag.data()}; }
    Exact operator[](int k) const { return {real[k], imag[k]}; }
    [[nodiscard]] std::vector<Complex> paired() const {
      std::vector<Complex> pairs(bins);
      for (int k = 0; k < bins; ++k) pairs[k] = {real[k], imag[k]};
      return pairs;
    }

    Samples real;
    Samples imag;
  };

  static Samples magnitudes(int count, unsigned seed) {
    Samples values = random_values(count, seed);
    for (float& value : values) value = std::pow(10.0F, value);
    return values;
  }
};

TEST_P(GrainKernels, SumPowerAndAdvance) {
  const Values now(1);
  const Values before(2);
  const Values first(3);
  Values advance = first;
  Samples power(bins, 1);
  kernels::add_channel(now.paired().data(), before.paired().data(), power.data(), advance.split(), bins);
  kernels::take_roots(power.data(), bins);
  for (int k = 0; k < bins; ++k) {
    EXPECT_NEAR(power[k], std::sqrt(1 + std::norm(now[k])), 1e-5);
    EXPECT_LT(std::abs(advance[k] - first[k] - now[k] * std::conj(before[k])), 1e-5);
  }
}

TEST_P(GrainKernels, ContinueRotationsByTheMeasuredFrequency) {
  const Samples magnitude = magnitudes(bins + 2, 1);
  Values advance(2);
  const Values first(3);
  Values rotation = first;
  kernels::continue_rotations(&magnitude[1], advance.split(), {320, 90, -37}, rotation.split(), bins);
  for (int k = 0; k < bins; ++k) {
    const double slope =
        2 * (magnitude[k + 2] - magnitude[k]) / (magnitude[k] + 2 * magnitude[k + 1] + magnitude[k + 2]);
    const double rough = one_turn * (k + slope) / 320;
    const double frequency = rough + std::remainder(std::arg(advance[k]) - rough * 90, one_turn) / 90;
    EXPECT_LT(std::abs(rotation[k] - first[k] * std::polar(1.0, -37 * frequency)), 1e-4) << k;
  }
}

TEST_P(GrainKernels, WeighRotationsAgainstThePulls) {
  const kernels::Pulls pulls{
      .link = 7, .fresh = 3, .knee = 20, .burst = 2, .home = 0.1F, .delay = 0.03F, .settling = 0.2F};
  const Samples padded = magnitudes(bins + 6, 1);
  const float* now = &padded[3];
  const Samples old = magnitudes(bins, 2);
  Samples settled = old;
  Values advance(3);
  Values rotation(4);
  Values wish(5);
  Samples weight(bins);
  Samples link(bins);
  kernels::weigh_rotations(now, advance.split(), rotation.split(), pulls, settled.data(), weight.data(),
                           link.data(), wish.split(), bins);
  for (int k = 0; k < bins; ++k) {
    const double fresh = std::max(0.0F, now[k] - kernels::fresh_ratio * old[k]) * 3.0 * k * k / (k * k + 400);
    const float wide = std::min({now[k - 3], now[k], now[k + 3]});
    const double pull =
        now[k] * (fresh + 0.1 * now[k]) + 2 * wide * std::max(0.0F, wide - kernels::burst_ratio * old[k]);
    const double onward = weight[k] - pull;
    EXPECT_NEAR(onward, std::abs(advance[k]), 0.05 * std::abs(advance[k]) + 1e-4);
    EXPECT_LT(std::abs(wish[k] - onward * rotation[k] - std::polar(pull, -one_turn * 0.03 * k)),
              1e-4 * weight[k]);
    EXPECT_NEAR(link[k], k + 1 < bins ? 7 * now[k] * now[k + 1] : 0, 1e-3);
    EXPECT_NEAR(settled[k], std::min(now[k], old[k] + 0.2F * (now[k] - old[k])), 1e-5);
  }
}

TEST_P(GrainKernels, NormaliseAndRotate) {
  Values values(1);
  values.real[7] = values.imag[7] = 0;
  Values unit(2);
  const Values spectrum(3);
  std::vector<Complex> turned(bins);
  kernels::normalise(values.split(), unit.split(), bins);
  kernels::rotate(spectrum.paired().data(), unit.split(), turned.data(), bins);
  for (int k = 0; k < bins; ++k) {
    EXPECT_LT(std::abs(Exact(turned[k]) - spectrum[k] * std::polar(1.0, std::arg(values[k]))), 1e-5);
  }
}

TEST_P(GrainKernels, JoinWithTheGainForTheirLikeness) {
  const Samples from = random_values(bins, 1);
  const Samples to = random_values(bins, 2);
  Samples out(bins);
  kernels::join(from.data(), to.data(), 0.3F, out.data(), bins);
  kernels::Overlap sums;
  kernels::add_overlap(from.data(), to.data(), bins, sums);
  double shared = 0;
  double power = 0;
  for (int i = 0; i < bins; ++i) {
    const double part = (i + 0.5) / bins;
    const double rise = part * part * (3 - 2 * part);
    const double fall = 1 - rise;
    EXPECT_NEAR(out[i],
                (from[i] * fall + to[i] * rise) / std::sqrt(fall * fall + rise * rise + 0.6 * fall * rise),
                1e-5);
    shared += from[i] * to[i] * std::pow(part * (1 - part), 2);
    power += to[i] * to[i] * std::pow(part * (1 - part), 2);
  }
  EXPECT_NEAR(sums.shared, shared, 1e-4);
  EXPECT_NEAR(sums.to_power, power, 1e-4);
}

TEST_P(GrainKernels, LadderBalancesEveryNode) {
  Ladder ladder(bins);
  Ladder::Nodes& nodes = ladder.nodes();
  const Samples weight = magnitudes(bins, 1);
  Samples link = magnitudes(bins, 2);
  link.back() = 0;
  const Values wish(3);
  std::ranges::copy(weight, nodes.weight.begin());
  std::ranges::copy(link, nodes.link.begin());
  std::ranges::copy(wish.real, nodes.real.begin());
  std::ranges::copy(wish.imag, nodes.imag.begin());
  ladder.solve();
  const auto z = [&](int k) { return Exact(nodes.real[k], nodes.imag[k]); };
  for (int k = 0; k < bins; ++k) {
    Exact flow = double{weight[k]} * z(k) - wish[k];
    if (k > 0) flow += double{link[k - 1]} * (z(k) - z(k - 1));
    if (k + 1 < bins) flow += double{link[k]} * (z(k) - z(k + 1));
    EXPECT_LT(std::abs(flow), 1e-4) << k;
  }
}

TSM_ON_EACH_TARGET(GrainKernels);

}  // namespace
}  // namespace tsm::testing
