#include "core/fft_kernels.h"

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/fft_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/vector_loop.h"

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

void mix_mirrored_bins(const Rows<float>& twiddles, FftDirection direction, Complex* bins, int half) {
  const float scale = direction == FftDirection::forward ? 0.5F : 1;
  const float sine_sign = direction == FftDirection::forward ? 1 : -1;
  const float* cosines = twiddles[0].data();
  const float* sines = twiddles[1].data();
  for_each_vector((half - 1) / 2, [=](auto d, int i) HWY_ATTR {
    auto* low = reinterpret_cast<float*>(bins + 1 + i);
    auto* high = reinterpret_cast<float*>(bins + half - i - hn::Lanes(d));
    auto low_real = hn::Zero(d);
    auto low_imag = low_real;
    auto high_real = low_real;
    auto high_imag = low_real;
    hn::LoadInterleaved2(d, low, low_real, low_imag);
    hn::LoadInterleaved2(d, high, high_real, high_imag);
    high_real = hn::Reverse(d, high_real);
    high_imag = hn::Reverse(d, high_imag);

    const auto gain = hn::Set(d, scale);
    const auto even_real = hn::Add(low_real, high_real);
    const auto even_imag = hn::Sub(low_imag, high_imag);
    const auto real = hn::Mul(hn::Sub(low_real, high_real), gain);
    const auto imag = hn::Mul(hn::Add(low_imag, high_imag), gain);
    const auto cosine = hn::LoadU(d, cosines + i);
    const auto sine = hn::Mul(hn::LoadU(d, sines + i), hn::Set(d, sine_sign));
    const auto odd_real = hn::NegMulAdd(imag, sine, hn::Mul(real, cosine));
    const auto odd_imag = hn::MulAdd(real, sine, hn::Mul(imag, cosine));
    hn::StoreInterleaved2(hn::MulAdd(even_real, gain, odd_real), hn::MulAdd(even_imag, gain, odd_imag), d,
                          low);
    hn::StoreInterleaved2(hn::Reverse(d, hn::MulSub(even_real, gain, odd_real)),
                          hn::Reverse(d, hn::NegMulAdd(even_imag, gain, odd_imag)), d, high);
  });
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::kernels {

HWY_EXPORT(mix_mirrored_bins);
void mix_mirrored_bins(const Rows<float>& twiddles, FftDirection direction, Complex* bins,
                       int half) noexcept {
  HWY_DYNAMIC_DISPATCH(mix_mirrored_bins)(twiddles, direction, bins, half);
}

}  // namespace tsm::kernels
#endif
