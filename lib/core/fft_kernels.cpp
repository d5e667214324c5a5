#include "core/fft_kernels.h"

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/fft_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/vector_loop.h"

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

void mix_mirrored_bins(const Complex* twiddles, FftDirection direction, Complex* bins, int half) {
  const bool forward = direction == FftDirection::forward;
  const float scale = forward ? 0.5F : 1;
  const int count = (half - 1) / 2;
  int i = 0;
#if HWY_TARGET != HWY_SCALAR
  // The numbers stay interleaved, since moving them between lanes costs more than the sums.
  const Floats d;
  const hn::Repartition<std::uint64_t, Floats> pairs;
  const int lanes = static_cast<int>(hn::Lanes(pairs));
  const auto conjugate = hn::OddEven(hn::Set(d, -1.0F), hn::Set(d, 1.0F));
  const auto sine_sign = hn::Mul(conjugate, hn::Set(d, forward ? -1.0F : 1.0F));
  const auto low_gain = hn::Set(d, scale);
  const auto high_gain = hn::Mul(conjugate, low_gain);
  for (; i + lanes <= count; i += lanes) {
    auto* low_place = reinterpret_cast<float*>(bins + 1 + i);
    auto* high_place = reinterpret_cast<float*>(bins + half - i - lanes);
    const auto low = hn::LoadU(d, low_place);
    const auto high = hn::BitCast(d, hn::Reverse(pairs, hn::BitCast(pairs, hn::LoadU(d, high_place))));
    const auto even = hn::MulAdd(high, conjugate, low);
    const auto difference = hn::NegMulAdd(high, conjugate, low);
    const auto twiddle = hn::LoadU(d, reinterpret_cast<const float*>(twiddles + i));
    const auto odd = hn::MulAdd(hn::Reverse2(d, difference), hn::Mul(hn::DupOdd(twiddle), sine_sign),
                                hn::Mul(difference, hn::DupEven(twiddle)));
    const auto mirrored = hn::BitCast(pairs, hn::Mul(hn::Sub(even, odd), high_gain));
    hn::StoreU(hn::Mul(hn::Add(even, odd), low_gain), d, low_place);
    hn::StoreU(hn::BitCast(d, hn::Reverse(pairs, mirrored)), d, high_place);
  }
#endif
  for (; i < count; ++i) {
    Complex& low = bins[1 + i];
    Complex& high = bins[half - 1 - i];
    const Complex even = low + std::conj(high);
    const Complex odd = tsm::multiply(low - std::conj(high), forward ? twiddles[i] : std::conj(twiddles[i]));
    low = scale * (even + odd);
    high = scale * std::conj(even - odd);
  }
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::kernels {

TSM_DEFINE_KERNEL(mix_mirrored_bins);

}  // namespace tsm::kernels
#endif
