#include <cmath>
#include <numeric>

#include "core/prediction/lattice_kernels.h"
#include "core/prediction/precise_kernels.h"
#include "support/each_target.h"

namespace tsm::testing {
namespace {

class PredictionKernels : public EachTarget {
 protected:
  static std::vector<double> doubles(int count, unsigned seed) {
    const Samples values = random_values(count, seed);
    return {values.begin(), values.end()};
  }
  static constexpr int counts[] = {0, 1, 7, 16, 37, 101};
};

TEST_P(PredictionKernels, Reduce) {
  for (const int count : counts) {
    const auto a = doubles(count, 1);
    const auto b = doubles(count, 2);
    double sum = 0;
    double largest = 0;
    for (const double value : a) sum += std::abs(value), largest = std::max(largest, std::abs(value));
    EXPECT_NEAR(precise::dot(a.data(), b.data(), count),
                std::inner_product(a.begin(), a.end(), b.begin(), 0.0), 1e-12);
    EXPECT_NEAR(precise::magnitude_sum(a.data(), count), sum, 1e-12);
    EXPECT_EQ(precise::largest_magnitude(a.data(), count), largest);
  }
}

TEST_P(PredictionKernels, EliminateAnyNumberOfRows) {
  constexpr int stride = 41;
  constexpr int count = 37;
  const auto rows = doubles(10 * stride, 1);
  for (int row_count = 0; row_count <= 10; ++row_count) {
    auto expected = doubles(count, 2);
    auto out = expected;
    precise::eliminate(rows.data(), stride, row_count, out.data(), count);
    for (int i = 0; i < count; ++i) {
      for (int r = 0; r < row_count; ++r) expected[i] -= rows[r * stride] * rows[r * stride + i];
      EXPECT_NEAR(out[i], expected[i], 1e-13) << row_count;
    }
  }
}

TEST_P(PredictionKernels, AddAndTaper) {
  constexpr int count = 37;
  const auto a = doubles(count, 1);
  const auto b = doubles(count, 2);
  auto sum = b;
  precise::add_scaled(a.data(), 0.3, sum.data(), count);
  auto first = a;
  auto second = b;
  precise::cross_add(first.data(), second.data(), 0.3, count);
  auto tapered = a;
  const double weight = precise::taper(a.data(), tapered.data(), count);
  double squares = 0;
  for (int i = 0; i < count; ++i) {
    EXPECT_NEAR(sum[i], b[i] + 0.3 * a[i], 1e-14);
    EXPECT_NEAR(first[i], a[i] + 0.3 * b[i], 1e-14);
    EXPECT_NEAR(second[i], sum[i], 1e-14);
    const double bell = std::pow(1 - std::pow((i - 18) / 19.0, 2), 2);
    EXPECT_NEAR(tapered[i], a[i] * bell, 1e-14);
    squares += bell * bell;
  }
  EXPECT_NEAR(weight, squares, 1e-4);
}

TEST_P(PredictionKernels, Correlate) {
  const auto pattern = doubles(19, 1);
  for (const int lags : counts) {
    const auto signal = doubles(lags + 18, 2);
    std::vector<double> out(lags);
    precise::correlate(pattern.data(), 19, signal.data(), out.data(), lags);
    for (int lag = 0; lag < lags; ++lag) {
      EXPECT_NEAR(out[lag], std::inner_product(pattern.begin(), pattern.end(), &signal[lag], 0.0), 1e-12);
    }
  }
}

TEST_P(PredictionKernels, AdvanceALattice) {
  for (const int count : counts) {
    const Samples forward = random_values(count + 1, 1);
    const Samples backward = random_values(count + 1, 2);
    const Samples weights = random_values(count, 3);
    Samples ahead = forward;
    Samples behind = backward;
    const lattice::Products sums = lattice::advance(ahead.data(), behind.data(), 0.4F, weights.data(), count);
    double shared = 0;
    double energy = 0;
    for (int i = 0; i < count; ++i) {
      EXPECT_NEAR(ahead[i], forward[i + 1] + 0.4 * backward[i + 1], 1e-6);
      EXPECT_NEAR(behind[i], backward[i] + 0.4 * forward[i], 1e-6);
      shared += ahead[i] * behind[i] * weights[i];
      energy += (ahead[i] * ahead[i] + behind[i] * behind[i]) * weights[i];
    }
    EXPECT_NEAR(sums.shared, shared, 1e-4);
    EXPECT_NEAR(sums.energy, energy, 1e-4);
  }
}

TSM_ON_EACH_TARGET(PredictionKernels);

}  // namespace
}  // namespace tsm::testing
