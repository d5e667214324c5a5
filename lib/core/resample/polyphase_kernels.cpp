#include <algorithm>
#include <cmath>

#include "core/resample/polyphase.h"
#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/resample/polyphase_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tsm::polyphase::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Up to six channels share each weight, which costs more to interpolate than to apply. Their sums are named
// one by one, as vectors cannot be put in arrays on every processor.
constexpr int most_sharing = 6;

template <int count>
HWY_INLINE void filter_channels(const Polyphase& filter, const SampleQueue& input, int channel,
                                std::span<const double> positions, Rows<float>& output) {
  const hn::CappedTag<float, Polyphase::tap_multiple> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int taps = 2 * filter.radius;
  for (std::size_t frame = 0; frame < positions.size(); ++frame) {
    const double whole = std::floor(positions[frame]);
    const double place = (positions[frame] - whole) * filter.phases;
    const int phase = std::min(static_cast<int>(place), filter.phases - 1);
    const auto shares = cubic_shares(static_cast<float>(place - phase));
    const float* row = filter.rows + phase * taps;
    const std::int64_t start = static_cast<std::int64_t>(whole) + 1 - filter.radius;
    std::array<const float*, count> from{};
    for (int index = 0; index < count; ++index) from[index] = input.at(channel + index, start);
    [[maybe_unused]] auto sum0 = hn::Zero(d), sum1 = sum0, sum2 = sum0, sum3 = sum0, sum4 = sum0, sum5 = sum0;
    for (int i = 0; i < taps; i += lanes) {
      auto weight = hn::Mul(hn::Load(d, row + i), hn::Set(d, shares[0]));
      weight = hn::MulAdd(hn::Load(d, row + taps + i), hn::Set(d, shares[1]), weight);
      weight = hn::MulAdd(hn::Load(d, row + 2 * taps + i), hn::Set(d, shares[2]), weight);
      weight = hn::MulAdd(hn::Load(d, row + 3 * taps + i), hn::Set(d, shares[3]), weight);
      sum0 = hn::MulAdd(weight, hn::LoadU(d, from[0] + i), sum0);
      if constexpr (count > 1) sum1 = hn::MulAdd(weight, hn::LoadU(d, from[1] + i), sum1);
      if constexpr (count > 2) {
        sum2 = hn::MulAdd(weight, hn::LoadU(d, from[2] + i), sum2);
        sum3 = hn::MulAdd(weight, hn::LoadU(d, from[3] + i), sum3);
        sum4 = hn::MulAdd(weight, hn::LoadU(d, from[4] + i), sum4);
        sum5 = hn::MulAdd(weight, hn::LoadU(d, from[5] + i), sum5);
      }
    }
    output[channel][frame] = hn::GetLane(hn::SumOfLanes(d, sum0));
    if constexpr (count > 1) output[channel + 1][frame] = hn::GetLane(hn::SumOfLanes(d, sum1));
    if constexpr (count > 2) {
      output[channel + 2][frame] = hn::GetLane(hn::SumOfLanes(d, sum2));
      output[channel + 3][frame] = hn::GetLane(hn::SumOfLanes(d, sum3));
      output[channel + 4][frame] = hn::GetLane(hn::SumOfLanes(d, sum4));
      output[channel + 5][frame] = hn::GetLane(hn::SumOfLanes(d, sum5));
    }
  }
}

void filter_all(const Polyphase& filter, const SampleQueue& input, std::span<const double> positions,
                Rows<float>& output) {
  int channel = 0;
  for (; channel + most_sharing <= input.channels(); channel += most_sharing) {
    filter_channels<most_sharing>(filter, input, channel, positions, output);
  }
  for (; channel + 2 <= input.channels(); channel += 2) {
    filter_channels<2>(filter, input, channel, positions, output);
  }
  if (channel < input.channels()) filter_channels<1>(filter, input, channel, positions, output);
}

}  // namespace tsm::polyphase::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::polyphase {

TSM_DEFINE_KERNEL(filter_all);

}  // namespace tsm::polyphase
#endif
