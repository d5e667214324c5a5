#include "core/prediction/lattice_kernels.h"

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/prediction/lattice_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tsm::lattice::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

Products advance(float* forward, float* backward, float reflection, const float* weights, int count) {
  const hn::ScalableTag<float> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const auto gain = hn::Set(d, reflection);
  auto shared = hn::Zero(d);
  auto energy = shared;
  int i = 0;
  for (; i + lanes <= count; i += lanes) {
    const auto ahead = hn::MulAdd(gain, hn::LoadU(d, backward + i + 1), hn::LoadU(d, forward + i + 1));
    const auto behind = hn::MulAdd(gain, hn::LoadU(d, forward + i), hn::LoadU(d, backward + i));
    hn::StoreU(ahead, d, forward + i);
    hn::StoreU(behind, d, backward + i);
    const auto weight = hn::LoadU(d, weights + i);
    shared = hn::MulAdd(hn::Mul(ahead, behind), weight, shared);
    energy = hn::MulAdd(hn::MulAdd(ahead, ahead, hn::Mul(behind, behind)), weight, energy);
  }
  Products sums{hn::GetLane(hn::SumOfLanes(d, shared)), hn::GetLane(hn::SumOfLanes(d, energy))};
  for (; i < count; ++i) {
    backward[i] += reflection * forward[i];
    forward[i] = forward[i + 1] + reflection * backward[i + 1];
    sums.shared += forward[i] * backward[i] * weights[i];
    sums.energy += (forward[i] * forward[i] + backward[i] * backward[i]) * weights[i];
  }
  return sums;
}

}  // namespace tsm::lattice::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::lattice {

TSM_DEFINE_KERNEL(advance);

}  // namespace tsm::lattice
#endif
