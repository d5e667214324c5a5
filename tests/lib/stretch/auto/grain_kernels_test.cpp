#include "stretch/auto/grain_kernels.h"

#include <cmath>
#include <complex>
#include <numbers>

#include "stretch/auto/tridiagonal_solver.h"
#include "support/each_target.h"

namespace tsm::testing {
namespace {

using Exact = std::complex<double>;
constexpr double one_cycle = 2 * std::numbers::pi;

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

  struct System {
    kernels::Equations equations() { return {weight.data(), link.data(), target.split()}; }

    Samples weight = magnitudes(bins, 7);
    Samples link = Samples(bins);
    Values target{8};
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
  kernels::add_power(before.paired().data(), power.data(), bins);
  kernels::take_roots(power.data(), bins);
  for (int k = 0; k < bins; ++k) {
    EXPECT_NEAR(power[k], std::sqrt(1 + std::norm(now[k]) + std::norm(before[k])), 1e-5);
    EXPECT_LT(std::abs(advance[k] - first[k] - now[k] * std::conj(before[k])), 1e-5);
  }
}

TEST_P(GrainKernels, AdvanceRotationsByTheMeasuredFrequency) {
  const Samples magnitude = magnitudes(bins + 2, 1);
  Values advance(2);
  const Values first(3);
  Values rotation = first;
  Samples deviation(bins);
  Samples continuing(bins);
  kernels::measure_deviations(&magnitude[1], advance.split(), 90.0F / 320, deviation.data(),
                              continuing.data(), bins);
  kernels::advance_rotations(deviation.data(), -37.0F / 320, rotation.split(), bins);
  for (int k = 0; k < bins; ++k) {
    const double slope =
        2 * (magnitude[k + 2] - magnitude[k]) / (magnitude[k] + 2 * magnitude[k + 1] + magnitude[k + 2]);
    const double rough = one_cycle * (k + slope) / 320;
    const double frequency = rough + std::remainder(std::arg(advance[k]) - rough * 90, one_cycle) / 90;
    EXPECT_LT(std::abs(rotation[k] - first[k] * std::polar(1.0, -37 * frequency)), 1e-4) << k;
    EXPECT_NEAR(continuing[k] / std::abs(advance[k]), 1, 0.05);
  }
}

TEST_P(GrainKernels, WeighContinuityAndNeighbours) {
  const Samples now = magnitudes(bins + 1, 1);
  const Samples continuing = magnitudes(bins, 3);
  Values rotation(4);
  System system;
  kernels::weigh_continuity(now.data(), continuing.data(), rotation.split(), {7, 0.01F}, 0.1F,
                            system.equations(), bins);
  for (int k = 0; k < bins; ++k) {
    const double decay = 0.1 * now[k] * now[k];
    const double onward = system.weight[k] - decay;
    EXPECT_NEAR(onward, continuing[k], 1e-4);
    EXPECT_LT(std::abs(system.target[k] - onward * rotation[k] - decay), 1e-4 * system.weight[k]);
    EXPECT_NEAR(system.link[k], k + 1 < bins ? (7 + 0.01 * k) * now[k] * now[k + 1] : 0, 1e-3);
  }
}

TEST_P(GrainKernels, WeighAnAttackAndAVoice) {
  constexpr int width = kernels::burst_width;
  const Samples padded = magnitudes(bins + 2 * width, 1);
  const float* now = &padded[width];
  const Samples before = magnitudes(bins, 2);
  const Samples share = scaled(magnitudes(bins, 3), 0.1F);
  const System first;
  System system;
  Samples lowered = before;
  kernels::weigh_attack(now, lowered.data(), share.data(),
                        {.fresh = 3, .knee = 20, .burst = 2, .voice_limit = 100, .shift = -0.03F},
                        system.equations(), bins);
  kernels::weigh_voice(now, share.data(), {.bass = 2, .growth = 0.001F, .most = 9, .shift = 0.02F},
                       system.equations(), bins);
  for (int k = 0; k < bins; ++k) {
    const double old = before[k] + std::max(0.0, 1 - k / 100.0) * share[k] * share[k] * now[k];
    const double fresh = std::max(0.0, now[k] - kernels::fresh_ratio * old) * 3.0 * k * k / (k * k + 400);
    const double wide = std::min({now[k - width], now[k], now[k + width]});
    const double attack = now[k] * fresh + 2 * wide * std::max(0.0, wide - kernels::burst_ratio * old);
    const double voice = std::min(2 + 0.001 * k * k, 9.0) * now[k] * now[k] * std::pow(share[k], 4);
    EXPECT_EQ(lowered[k], std::min(before[k], now[k]));
    const double tolerance = 1e-4 * (1 + attack + voice);
    EXPECT_NEAR(system.weight[k], first.weight[k] + attack + voice, tolerance);
    EXPECT_LT(std::abs(system.target[k] - first.target[k] - std::polar(attack, -one_cycle * 0.03 * k) -
                       std::polar(voice, one_cycle * 0.02 * k)),
              tolerance);
  }
}

TEST_P(GrainKernels, WeighAGuide) {
  const Samples now = magnitudes(bins, 1);
  const Samples weight = magnitudes(bins, 2);
  Values guide(3);
  const System first;
  System system;
  kernels::weigh_guide(now.data(), weight.data(), guide.split(), system.equations(), bins);
  for (int k = 0; k < bins; ++k) {
    const double added = weight[k] * now[k] * now[k];
    EXPECT_NEAR(system.weight[k], first.weight[k] + added, 1e-3);
    EXPECT_LT(std::abs(system.target[k] - first.target[k] - added * guide[k]), 1e-3);
  }
}

TEST_P(GrainKernels, MeasureEventsFromTheSlopeOfThePhase) {
  const Values spectrum(1);
  const Values first(2);
  Values slopes = first;
  Samples steps(bins);
  const Samples power(bins, 1.2F);
  kernels::add_slopes(spectrum.paired().data(), slopes.split(), bins - 1);
  kernels::measure_events(slopes.split(), power.data(), 0.7F, steps.data(), bins - 1);
  for (int k = 0; k + 1 < bins; ++k) {
    EXPECT_LT(std::abs(slopes[k] - first[k] + spectrum[k + 1] * std::conj(spectrum[k])), 1e-5);
    const double event = (std::abs(slopes[k]) / 1.2 - kernels::least_event_coherence) /
                         (kernels::sure_event_coherence - kernels::least_event_coherence);
    const double slope = std::clamp<double>(std::arg(slopes[k]) / one_cycle, -kernels::farthest_event,
                                            kernels::farthest_event);
    EXPECT_NEAR(steps[k], 0.7 * std::clamp(event, 0.0, 1.0) * slope, 1e-4) << k;
  }
}

TEST_P(GrainKernels, NormaliseAndRotate) {
  Values values(1);
  values.real[7] = values.imag[7] = 0;
  Values unit(2);
  const Values spectrum(3);
  std::vector<Complex> rotated(bins);
  kernels::normalise(values.split(), unit.split(), bins);
  const Samples gain = random_values(bins, 4);
  kernels::rotate(spectrum.paired().data(), unit.split(), gain.data(), rotated.data(), bins);
  for (int k = 0; k < bins; ++k) {
    EXPECT_LT(
        std::abs(Exact(rotated[k]) - double{gain[k]} * spectrum[k] * std::polar(1.0, std::arg(values[k]))),
        1e-5);
  }
}

TEST_P(GrainKernels, JoinWithTheGainForTheirCorrelation) {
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

TEST_P(GrainKernels, SolverBalancesEveryNode) {
  TridiagonalSolver solver(3 * bins + 1);
  solver.resize(bins);
  TridiagonalSolver::Nodes& nodes = solver.nodes();
  const Samples weight = magnitudes(bins, 1);
  Samples link = magnitudes(bins, 2);
  link.back() = 0;
  const Values target(3);
  std::ranges::copy(weight, nodes.weight.begin());
  std::ranges::copy(link, nodes.link.begin());
  std::ranges::copy(target.real, nodes.real.begin());
  std::ranges::copy(target.imag, nodes.imag.begin());
  solver.solve();
  const auto z = [&](int k) { return Exact(nodes.real[k], nodes.imag[k]); };
  for (int k = 0; k < bins; ++k) {
    Exact flow = double{weight[k]} * z(k) - target[k];
    if (k > 0) flow += double{link[k - 1]} * (z(k) - z(k - 1));
    if (k + 1 < bins) flow += double{link[k]} * (z(k) - z(k + 1));
    EXPECT_LT(std::abs(flow), 1e-4) << k;
  }
}

TSM_ON_EACH_TARGET(GrainKernels);

}  // namespace
}  // namespace tsm::testing
