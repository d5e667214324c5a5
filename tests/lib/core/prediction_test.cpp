#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "core/prediction/burg.h"
#include "core/prediction/cholesky.h"
#include "core/prediction/predictor.h"
#include "core/prediction/toeplitz.h"
#include "support/signals.h"

namespace tsm::testing {
namespace {

using Values = std::vector<double>;

// x[n] = 1.5 x[n-1] - 0.8 x[n-2] + noise of variance 1
Values resonance(int count) {
  const Samples drive = noise(1, count, 1, 1);
  Values values(drive.begin(), drive.end());
  for (int n = 2; n < count; ++n) values[n] += 1.5 * values[n - 1] - 0.8 * values[n - 2];
  return values;
}

Values toeplitz_times(const Values& row, const Values& x) {
  Values y(x.size());
  for (int i = 0; i < std::ssize(x); ++i) {
    for (int j = 0; j < std::ssize(x); ++j)
      y[i] += std::abs(i - j) < std::ssize(row) ? row[std::abs(i - j)] * x[j] : 0;
  }
  return y;
}

TEST(Predictor, BothFitsFindAKnownModel) {
  const Values values = resonance(20000);
  Predictor model(4, 20000);
  const auto expect_known_model = [&] {
    const double expected[] = {1, -1.5, 0.8, 0, 0};
    for (int i = 0; i < 5; ++i) EXPECT_NEAR(model.error_filter()[i], expected[i], 0.04);
    EXPECT_NEAR(model.variance(), 1, 0.05);
  };
  model.fit(values, 4, 0);
  expect_known_model();
  BurgFit burg(20000);
  burg.begin(std::span(values).first(9000), std::span(values).last(9000), 9000, 0);
  model.clear(4);
  for (int stage = 0; stage < 4; ++stage) burg.add_stage(model);
  model.complete(burg.variance());
  expect_known_model();
}

TEST(Predictor, AddedNoiseRaisesOnlyItsPartOfTheSpectrum) {
  Predictor model(60, 20000);
  model.fit(resonance(20000), 60, 0);
  const double low = model.density_at(0.2);
  EXPECT_NEAR(model.density_at(1), 1 / (3.3 * 3.3), 0.03);
  model.add_noise_above(0.6, 10);
  EXPECT_NEAR(model.density_at(0.2), low, 0.1 * low);
  EXPECT_NEAR(model.density_at(0.85), 10, 1.5);
}

TEST(Predictor, SlopeAndCurvatureDescribeTheSummedError) {
  Values values = resonance(500);
  Predictor model(40, 500);
  model.fit(values, 40, 1e-9);
  const auto summed_error = [&] {
    Values errors(400);
    model.errors(&values[50], errors);
    return std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0);
  };
  Values slopes(70);
  model.slopes(&values[200], slopes);
  const double before = summed_error();
  values[203] += 1;
  values[205] += 1;
  const double expected = 2 * (slopes[3] + slopes[5] + model.curvature()[0] + model.curvature()[2]);
  EXPECT_NEAR(summed_error() - before, expected, 1e-8);
}

TEST(Solvers, InvertABandedToeplitzMatrix) {
  const Values row = {4, -1.5, 0.6, 0.2};
  const Values x = resonance(37);
  Values y = toeplitz_times(row, x);
  ToeplitzSolver levinson(40);
  ASSERT_TRUE(levinson.solve(row, y));
  for (int i = 0; i < 37; ++i) EXPECT_NEAR(levinson.solution()[i], x[i], 1e-9);
  levinson.begin(row, 37);
  double gains = 0;
  for (const double value : y) gains += levinson.add_unknown(value).value_or(0);
  EXPECT_NEAR(gains, std::inner_product(x.begin(), x.end(), y.begin(), 0.0), 1e-7);

  Values diagonal(37);
  std::iota(diagonal.begin(), diagonal.end(), 0);
  for (int i = 0; i < 37; ++i) y[i] += diagonal[i] * x[i];
  BandedCholesky cholesky(40);
  Values solution(37);
  ASSERT_TRUE(cholesky.solve(row, diagonal, y, solution));
  for (int i = 0; i < 37; ++i) EXPECT_NEAR(solution[i], x[i], 1e-9);

  const Values indefinite = {1, 2};
  EXPECT_FALSE(levinson.solve(indefinite, y));
  EXPECT_FALSE(cholesky.solve(indefinite, diagonal, y, solution));
}

}  // namespace
}  // namespace tsm::testing
