#include "limit/peak_kernels.h"

#include <cmath>
#include <numbers>

#include "limit/true_peak_meter.h"
#include "support/each_target.h"

namespace tsm::testing {
namespace {

using PeakKernels = EachTarget;

TEST_P(PeakKernels, FindTheExtremesInVectorsAndInTheRemainder) {
  constexpr int stride = 3;
  constexpr int count = 37;
  for (int place = 0; place < count; ++place) {
    Samples samples(count + 2 * stride);
    samples[stride + place] = -0.5F;
    const limit::Extremes most = limit::extremes(samples.data() + stride, stride, count);
    EXPECT_EQ(most.magnitude, 0.5F);
    EXPECT_EQ(most.second_difference, 1.0F);
  }
}

TEST_P(PeakKernels, ReadTheAmplitudeOfAToneAtAnyPhase) {
  const limit::Timing timing({44100, 1}, false);
  limit::TruePeakMeter meter(timing);
  for (const double cycles_per_sample : {0.05, 0.125, 0.25, 1.0 / 3, 0.4}) {
    for (double phase = 0; phase < 1.6; phase += 0.13) {
      Samples samples(100);
      for (int i = 0; i < 100; ++i)
        samples[i] = std::sin(2 * std::numbers::pi * cycles_per_sample * i + phase);
      limit::Peak peak;
      meter.measure(samples.data() + 40, 0, {&peak, 1});
      EXPECT_NEAR(peak.level, 1, 0.006) << cycles_per_sample << " " << phase;
    }
  }
}

TEST_P(PeakKernels, NeverSkipAPeakOverTheThreshold) {
  const limit::Timing timing({48000, 2}, false);
  limit::TruePeakMeter meter(timing);
  for (unsigned seed = 0; seed < 200; ++seed) {
    Samples samples = random_values(200, seed);
    // From white noise to a nearly smooth wave.
    for (int i = 2; i < 200; ++i) samples[i] += samples[i - 2] * static_cast<float>(seed) / 200;
    limit::Peak all;
    limit::Peak over;
    meter.measure(samples.data() + 80, 0, {&all, 1});
    meter.measure(samples.data() + 80, all.level * 0.9999F, {&over, 1});
    EXPECT_EQ(over.level, all.level);
  }
}

TSM_ON_EACH_TARGET(PeakKernels);

}  // namespace
}  // namespace tsm::testing
