#include "analysis/voice/mask_kernels.h"

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/voice/mask_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// These need the two above.
#include <hwy/contrib/math/math-inl.h>

#include "core/vector_loop.h"
// This needs vector_loop.h.
#include "analysis/vector_phase.h"

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

// Two of these vectors always divide a block of 32.
using Bins = hn::CappedTag<float, 16>;
constexpr int block = 32;

HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(Bins())); }

void quarter_log(const float* values, float floor, float offset, float* out, int bins) {
  const Bins d;
  for (int k = 0; k < bins; k += lanes()) {
    const auto log = hn::Log(d, hn::Add(hn::LoadU(d, values + k), hn::Set(d, floor)));
    hn::StoreU(hn::MulAdd(log, hn::Set(d, 0.25F), hn::Set(d, offset)), d, out + k);
  }
}

void follow(const float* values, float rise, float fall, float* mean, float* change, int bins) {
  const Bins d;
  for (int k = 0; k < bins; k += lanes()) {
    const auto old = hn::LoadU(d, mean + k);
    const auto difference = hn::Sub(hn::LoadU(d, values + k), old);
    const auto pace = hn::IfThenElse(hn::Gt(difference, hn::Zero(d)), hn::Set(d, rise), hn::Set(d, fall));
    hn::StoreU(difference, d, change + k);
    hn::StoreU(hn::MulAdd(difference, pace, old), d, mean + k);
  }
}

void moving_average(const float* values, int width, float* out, int bins) {
  const Bins d;
  const auto scale = hn::Set(d, 1 / static_cast<float>(width));
  for (int k = 0; k < bins; k += 2 * lanes()) {
    auto low = hn::Zero(d);
    auto high = low;
    for (int i = 0; i < width; ++i) {
      low = hn::Add(low, hn::LoadU(d, values + k + i));
      high = hn::Add(high, hn::LoadU(d, values + k + i + lanes()));
    }
    hn::StoreU(hn::Mul(low, scale), d, out + k);
    hn::StoreU(hn::Mul(high, scale), d, out + k + lanes());
  }
}

void phase_distance(const float* a, const float* b, float offset, float cycles, float* out, int bins) {
  const Bins d;
  for (int k = 0; k < bins; k += lanes()) {
    const auto apart = hn::Add(hn::Sub(hn::LoadU(d, a + k), hn::LoadU(d, b + k)), hn::Set(d, offset));
    auto cosine = hn::Zero(d);
    auto sine = cosine;
    phasor(d, hn::Mul(apart, hn::Set(d, cycles)), cosine, sine);
    hn::StoreU(hn::Sub(hn::Set(d, 1.0F), cosine), d, out + k);
  }
}

void add_slope_and_axis(const Complex* spectrum, float weight, ChannelSums sums, int bins) {
  const Bins d;
  for (int k = 0; k < bins; k += lanes()) {
    auto x = hn::Zero(d);
    auto y = x;
    auto a = x;
    auto b = x;
    load_complex(d, spectrum + k, x, y);
    load_complex(d, spectrum + k + 1, a, b);
    hn::StoreU(hn::MulAdd(a, x, hn::MulAdd(b, y, hn::LoadU(d, sums.slope_real + k))), d, sums.slope_real + k);
    hn::StoreU(hn::MulAdd(b, x, hn::NegMulAdd(a, y, hn::LoadU(d, sums.slope_imag + k))), d,
               sums.slope_imag + k);
    hn::StoreU(hn::MulAdd(x, hn::Set(d, weight), hn::LoadU(d, sums.along_real + k)), d, sums.along_real + k);
    hn::StoreU(hn::MulAdd(y, hn::Set(d, weight), hn::LoadU(d, sums.along_imag + k)), d, sums.along_imag + k);
  }
}

void scale_slope_and_axis(const float* magnitude, Complex centring, ChannelSums sums, float* off_axis,
                          int bins) {
  const Bins d;
  const auto tiny = hn::Set(d, 1e-18F);
  const auto cosine = hn::Set(d, centring.real());
  const auto sine = hn::Set(d, centring.imag());
  for (int k = 0; k < bins; k += lanes()) {
    const auto now = hn::LoadU(d, magnitude + k);
    const auto both = hn::MulAdd(now, hn::LoadU(d, magnitude + k + 1), tiny);
    const auto real = hn::Div(hn::LoadU(d, sums.slope_real + k), both);
    const auto imag = hn::Div(hn::LoadU(d, sums.slope_imag + k), both);
    hn::StoreU(hn::NegMulAdd(imag, sine, hn::Mul(real, cosine)), d, sums.slope_real + k);
    hn::StoreU(hn::MulAdd(real, sine, hn::Mul(imag, cosine)), d, sums.slope_imag + k);

    const auto x = hn::LoadU(d, sums.along_real + k);
    const auto y = hn::LoadU(d, sums.along_imag + k);
    const auto off = hn::NegMulAdd(x, x, hn::NegMulAdd(y, y, hn::Mul(now, now)));
    hn::StoreU(hn::Div(hn::ZeroIfNegative(off), hn::MulAdd(now, now, tiny)), d, off_axis + k);
  }
}

float power_along(const Complex* spectrum, ChannelSums sums, const float* novelty, int bins) {
  const Bins d;
  auto sum = hn::Zero(d);
  for (int k = 0; k < bins; k += lanes()) {
    auto x = hn::Zero(d);
    auto y = x;
    load_complex(d, spectrum + k, x, y);
    const auto weight = hn::Min(hn::ZeroIfNegative(hn::LoadU(d, novelty + k)), hn::Set(d, 1.0F));
    const auto along =
        hn::MulAdd(x, hn::LoadU(d, sums.along_real + k), hn::Mul(y, hn::LoadU(d, sums.along_imag + k)));
    sum = hn::MulAdd(hn::Mul(weight, weight), along, sum);
  }
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

void block_means(const float* values, float* means, int blocks) {
  const Bins d;
  for (int b = 0; b < blocks; ++b) {
    auto sum = hn::Zero(d);
    for (int k = 0; k < block; k += lanes()) sum = hn::Add(sum, hn::LoadU(d, values + b * block + k));
    means[b] = hn::GetLane(hn::SumOfLanes(d, sum)) / block;
  }
}

MaskSums sum_mask(const float* magnitude, const float* share, int bins) {
  const Bins d;
  auto whole = hn::Zero(d);
  auto other = whole;
  auto voice_power = whole;
  for (int k = 0; k < bins; k += lanes()) {
    const auto now = hn::LoadU(d, magnitude + k);
    const auto part = hn::LoadU(d, share + k);
    auto rest = hn::Sub(hn::Set(d, 1.0F), part);
    for (int i = 0; i < 3; ++i) rest = hn::Mul(rest, rest);
    whole = hn::Add(whole, now);
    other = hn::MulAdd(now, rest, other);
    voice_power = hn::MulAdd(hn::Mul(now, now), part, voice_power);
  }
  return {hn::GetLane(hn::SumOfLanes(d, whole)), hn::GetLane(hn::SumOfLanes(d, other)),
          hn::GetLane(hn::SumOfLanes(d, voice_power))};
}

void share_above_floor(const float* magnitude, float most, float rise, float fall, float* floor, float* share,
                       int count) {
  for_each_vector(count, [=](auto d, int k) HWY_ATTR {
    const auto now = hn::LoadU(d, magnitude + k);
    const auto old = hn::LoadU(d, floor + k);
    const auto above = hn::ZeroIfNegative(hn::NegMulAdd(old, old, hn::Mul(now, now)));
    hn::StoreU(hn::Div(hn::Mul(above, hn::Set(d, most)), hn::MulAdd(now, now, hn::Set(d, 1e-18F))), d,
               share + k);
    const auto pace = hn::IfThenElse(hn::Gt(now, old), hn::Set(d, rise), hn::Set(d, fall));
    hn::StoreU(hn::MulAdd(hn::Sub(now, old), pace, old), d, floor + k);
  });
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::kernels {

TSM_DEFINE_KERNEL(quarter_log);
TSM_DEFINE_KERNEL(follow);
TSM_DEFINE_KERNEL(moving_average);
TSM_DEFINE_KERNEL(phase_distance);
TSM_DEFINE_KERNEL(add_slope_and_axis);
TSM_DEFINE_KERNEL(scale_slope_and_axis);
TSM_DEFINE_KERNEL(power_along);
TSM_DEFINE_KERNEL(block_means);
TSM_DEFINE_KERNEL(sum_mask);
TSM_DEFINE_KERNEL(share_above_floor);

}  // namespace tsm::kernels
#endif
