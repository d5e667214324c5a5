#include "match/features/hamming_kernels.h"

#include <algorithm>
#include <bit>

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "match/features/hamming_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

int hamming_distance(const std::uint8_t* a, const std::uint8_t* b, int bytes) {
  int total = 0;
  int i = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::ScalableTag<std::uint8_t> d;
  const hn::Repartition<std::uint64_t, decltype(d)> wide;
  const int lanes = static_cast<int>(hn::Lanes(d));
  // A byte holds the counts of this many.
  constexpr int vectors_at_once = 31;
  auto sums = hn::Zero(wide);
  while (i + lanes <= bytes) {
    auto counts = hn::Zero(d);
    for (const int end = std::min(i + vectors_at_once * lanes, bytes); i + lanes <= end; i += lanes) {
      counts = hn::Add(counts, hn::PopulationCount(hn::Xor(hn::LoadU(d, a + i), hn::LoadU(d, b + i))));
    }
    sums = hn::Add(sums, hn::SumsOf8(counts));
  }
  total = static_cast<int>(hn::GetLane(hn::SumOfLanes(wide, sums)));
#endif
  for (; i < bytes; ++i) total += std::popcount(static_cast<unsigned>(a[i] ^ b[i]));
  return total;
}

void hamming_distances(const std::uint8_t* pattern, int bytes, const std::uint8_t* signal, int stride,
                       int* out, int lags) {
  for (int lag = 0; lag < lags; ++lag, signal += stride) out[lag] = hamming_distance(pattern, signal, bytes);
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::kernels {

TSM_DEFINE_KERNEL(hamming_distances);

}  // namespace tsm::kernels
#endif
