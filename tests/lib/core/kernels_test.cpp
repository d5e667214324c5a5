#include "core/kernels.h"

#include <cmath>
#include <limits>

#include "core/resample/polyphase.h"
#include "support/each_target.h"

namespace tsm::testing {
namespace {

using Kernels = EachTarget;

// Not a multiple of any vector's length, so that the remainder loop is tested too.
constexpr int odd_count = 203;

TEST_P(Kernels, DotAndCorrelateMatchTheirSums) {
  const Samples a = random_values(odd_count, 1);
  const Samples b = random_values(2 * odd_count, 2);
  Samples match(odd_count);
  kernels::correlate(a.data(), odd_count, b.data(), match.data(), odd_count);
  for (int lag = 0; lag < odd_count; ++lag) {
    double sum = 0;
    for (int i = 0; i < odd_count; ++i) sum += a[i] * b[lag + i];
    EXPECT_NEAR(match[lag], sum, 1e-4);
    EXPECT_NEAR(kernels::dot(a.data(), &b[lag], odd_count), sum, 1e-4);
  }
}

TEST_P(Kernels, ProductsAndFadesMatchTheirFormulas) {
  const Samples a = random_values(odd_count, 1);
  const Samples b = random_values(odd_count, 2);
  const Samples c = random_values(odd_count, 3);
  Samples product(odd_count);
  Samples faded(odd_count);
  Samples sum = c;
  Samples scaled_sum = c;
  kernels::multiply(a.data(), b.data(), product.data(), odd_count);
  kernels::multiply_add(a.data(), b.data(), sum.data(), odd_count);
  kernels::add_scaled(a.data(), 0.3F, scaled_sum.data(), odd_count);
  kernels::cross_fade(a.data(), b.data(), c.data(), faded.data(), odd_count);
  for (int i = 0; i < odd_count; ++i) {
    EXPECT_EQ(product[i], a[i] * b[i]);
    EXPECT_NEAR(sum[i], c[i] + a[i] * b[i], 1e-5);
    EXPECT_NEAR(scaled_sum[i], c[i] + a[i] * 0.3F, 1e-5);
    EXPECT_NEAR(faded[i], a[i] + (b[i] - a[i]) * c[i], 1e-5);
  }
}

TEST_P(Kernels, HalveFiltersInPlace) {
  const Samples a = random_values(2 * odd_count + 2, 1);
  Samples low = a;
  kernels::halve(low.data(), low.data(), odd_count);
  for (int i = 0; i < odd_count; ++i)
    EXPECT_NEAR(low[i], (a[2 * i] + 2 * a[2 * i + 1] + a[2 * i + 2]) / 4, 1e-6);
}

TEST_P(Kernels, TreblePowerSumsSecondDifferences) {
  const Samples a = random_values(odd_count + 6, 1);
  double sum = 0;
  for (int i = 0; i < odd_count; ++i) sum += std::pow(a[i] - 2 * a[i + 3] + a[i + 6], 2);
  EXPECT_NEAR(kernels::treble_power(a.data(), 3, odd_count), sum, 1e-5 * sum);
}

TEST_P(Kernels, SanitiseZeroesAndLimits) {
  constexpr float infinity = std::numeric_limits<float>::infinity();
  const Samples given{0.5F, std::nanf(""), infinity, -infinity, 7, -7, -2};
  const Samples wanted{0.5F, 0, 0, 0, 2, -2, -2};
  Samples samples(odd_count);
  for (int i = 0; i < odd_count; ++i) samples[i] = given[i % given.size()];
  kernels::sanitise(samples.data(), 2, odd_count);
  for (int i = 0; i < odd_count; ++i) EXPECT_EQ(samples[i], wanted[i % wanted.size()]);
}

TEST_P(Kernels, InterleavingIsUndone) {
  for (const int channels : {1, 2, 5, 6}) {
    const Samples frames = random_values(odd_count * channels, 1);
    Samples planar(256 * channels);
    Samples again(frames.size());
    kernels::deinterleave(frames.data(), channels, planar.data(), 256, odd_count);
    kernels::interleave(planar.data(), 256, channels, again.data(), odd_count);
    for (int i = 0; i < odd_count * channels; ++i)
      ASSERT_EQ(planar[256 * (i % channels) + i / channels], frames[i]);
    EXPECT_EQ(again, frames);
  }
}

TEST_P(Kernels, PolyphaseInterpolatesItsRowsAndFiltersEachChannel) {
  constexpr int phases = 4;
  constexpr int radius = 16;
  constexpr int channels = 9;  // a group of six, a pair and one alone
  const Samples values = random_values(Polyphase::rows_for(phases) * 2 * radius, 1);
  const AlignedVector<float> rows(values.begin(), values.end());
  SampleQueue input(channels, 100);
  input.append(random_values(100 * channels, 2));
  const std::array positions{20.0, 33.3, 70.99};
  Rows<float> output(channels, positions.size());
  polyphase::filter_all({rows.data(), phases, radius}, input, positions, output);
  for (std::size_t frame = 0; frame < positions.size(); ++frame) {
    const auto whole = static_cast<int>(positions[frame]);
    const double place = (positions[frame] - whole) * phases;
    const auto shares = cubic_shares(place - std::floor(place));
    for (int c = 0; c < channels; ++c) {
      double sum = 0;
      for (int tap = 0; tap < 2 * radius; ++tap) {
        for (int row = 0; row < 4; ++row) {
          const float weight = rows[(static_cast<int>(place) + row) * 2 * radius + tap];
          sum += shares[row] * weight * *input.at(c, whole + 1 - radius + tap);
        }
      }
      EXPECT_NEAR(output[c][frame], sum, 1e-5);
    }
  }
}

TSM_ON_EACH_TARGET(Kernels);

}  // namespace
}  // namespace tsm::testing
