#pragma once

#include <gtest/gtest.h>

#include <random>

#include "core/simd_targets.h"
#include "support/signals.h"
// This needs simd_targets.h.
#include <hwy/targets.h>

namespace tsm::testing {

/// Runs a test once for each instruction set that is built and that this CPU has.
class EachTarget : public ::testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  /// From -1 to 1.
  static Samples random_values(int count, unsigned seed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<float> value(-1, 1);
    Samples values(count);
    for (float& each : values) each = value(random);
    return values;
  }
};

}  // namespace tsm::testing

#define TSM_ON_EACH_TARGET(suite)                                                                    \
  INSTANTIATE_TEST_SUITE_P(Targets, suite, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()), \
                           [](const auto& target) { return hwy::TargetName(target.param); })
