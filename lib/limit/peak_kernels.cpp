#include "limit/peak_kernels.h"

#include <algorithm>
#include <cmath>

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "limit/peak_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/vector_loop.h"

HWY_BEFORE_NAMESPACE();
namespace tsm::limit::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

Extremes extremes(const float* samples, int stride, int count) {
  const hn::ScalableTag<float> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto magnitudes = hn::Zero(d);
  auto bends = magnitudes;
  int i = 0;
  for (; i + lanes <= count; i += lanes) {
    const auto middle = hn::LoadU(d, samples + i);
    const auto sides = hn::Add(hn::LoadU(d, samples + i - stride), hn::LoadU(d, samples + i + stride));
    magnitudes = hn::Max(magnitudes, hn::Abs(middle));
    bends = hn::Max(bends, hn::Abs(hn::Sub(sides, hn::Add(middle, middle))));
  }
  Extremes most{hn::GetLane(hn::MaxOfLanes(d, magnitudes)), hn::GetLane(hn::MaxOfLanes(d, bends))};
  for (; i < count; ++i) {
    most.magnitude = std::max(most.magnitude, std::abs(samples[i]));
    most.second_difference = std::max(most.second_difference,
                                      std::abs(samples[i - stride] + samples[i + stride] - 2 * samples[i]));
  }
  return most;
}

// The largest magnitude of the parabola through three points, from the first up to the last.
template <typename D, typename V>
HWY_INLINE V parabola_peak(D d, V first, V middle, V last) {
  const V rise = hn::Sub(last, first);
  const V bend = hn::Sub(hn::Add(first, last), hn::Add(middle, middle));
  const auto turns = hn::Lt(hn::Abs(rise), hn::Abs(hn::Add(bend, bend)));
  const V divisor = hn::IfThenElse(turns, hn::Mul(bend, hn::Set(d, 8.0F)), hn::Set(d, 1.0F));
  const V vertex = hn::Sub(middle, hn::IfThenElseZero(turns, hn::Div(hn::Mul(rise, rise), divisor)));
  return hn::Max(hn::Abs(vertex), hn::Abs(first));
}

void interval_peaks(const float* samples, int stride, const float* taps, int half_taps, float* out,
                    int count) {
  const int length = 2 * half_taps;
  kernels::HWY_NAMESPACE::for_each_vector(count, [=](auto d, int i) HWY_ATTR {
    auto quarter = hn::Zero(d);
    auto half = quarter;
    auto three_quarters = quarter;
    for (int tap = 0; tap < length; ++tap) {
      const auto sample = hn::LoadU(d, samples + i + (tap + 1 - half_taps) * stride);
      quarter = hn::MulAdd(hn::Set(d, taps[tap]), sample, quarter);
      half = hn::MulAdd(hn::Set(d, taps[length + tap]), sample, half);
      three_quarters = hn::MulAdd(hn::Set(d, taps[2 * length + tap]), sample, three_quarters);
    }
    const auto early = parabola_peak(d, hn::LoadU(d, samples + i), quarter, half);
    const auto late = parabola_peak(d, half, three_quarters, hn::LoadU(d, samples + i + stride));
    hn::StoreU(hn::Max(early, late), d, out + i);
  });
}

}  // namespace tsm::limit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::limit {

TSM_DEFINE_KERNEL(extremes);
TSM_DEFINE_KERNEL(interval_peaks);

}  // namespace tsm::limit
#endif
