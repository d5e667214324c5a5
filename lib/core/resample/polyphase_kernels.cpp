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

// Two channels share each weight, which costs more to interpolate than to apply.
template <bool both>
HWY_INLINE void filter_channels(const Polyphase& filter, const SampleQueue& input, int channel,
                                std::span<const double> positions, Rows<float>& output) {
  const hn::CappedTag<float, Polyphase::tap_multiple> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int taps = 2 * filter.radius;
  const int other = both ? channel + 1 : channel;
  for (std::size_t frame = 0; frame < positions.size(); ++frame) {
    const double whole = std::floor(positions[frame]);
    const double place = (positions[frame] - whole) * filter.phases;
    const int phase = std::min(static_cast<int>(place), filter.phases - 1);
    const auto shares = cubic_shares(static_cast<float>(place - phase));
    const float* row = filter.rows + phase * taps;
    const std::int64_t start = static_cast<std::int64_t>(whole) + 1 - filter.radius;
    const float* first = input.at(channel, start);
    const float* second = input.at(other, start);
    auto first_sum = hn::Zero(d);
    auto second_sum = first_sum;
    for (int i = 0; i < taps; i += lanes) {
      auto weight = hn::Mul(hn::Load(d, row + i), hn::Set(d, shares[0]));
      weight = hn::MulAdd(hn::Load(d, row + taps + i), hn::Set(d, shares[1]), weight);
      weight = hn::MulAdd(hn::Load(d, row + 2 * taps + i), hn::Set(d, shares[2]), weight);
      weight = hn::MulAdd(hn::Load(d, row + 3 * taps + i), hn::Set(d, shares[3]), weight);
      first_sum = hn::MulAdd(weight, hn::LoadU(d, first + i), first_sum);
      if constexpr (both) second_sum = hn::MulAdd(weight, hn::LoadU(d, second + i), second_sum);
    }
    output[channel][frame] = hn::GetLane(hn::SumOfLanes(d, first_sum));
    if constexpr (both) output[other][frame] = hn::GetLane(hn::SumOfLanes(d, second_sum));
  }
}

void filter_all(const Polyphase& filter, const SampleQueue& input, std::span<const double> positions,
                Rows<float>& output) {
  int channel = 0;
  for (; channel + 2 <= input.channels(); channel += 2) {
    filter_channels<true>(filter, input, channel, positions, output);
  }
  if (channel < input.channels()) filter_channels<false>(filter, input, channel, positions, output);
}

}  // namespace tsm::polyphase::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm {
namespace polyphase {

HWY_EXPORT(filter_all);
static void dispatch(const Polyphase& filter, const SampleQueue& input, std::span<const double> positions,
                     Rows<float>& output) {
  HWY_DYNAMIC_DISPATCH(filter_all)(filter, input, positions, output);
}

}  // namespace polyphase

void apply(const Polyphase& filter, const SampleQueue& input, std::span<const double> positions,
           Rows<float>& output) noexcept {
  polyphase::dispatch(filter, input, positions, output);
}

}  // namespace tsm
#endif
