#include "analysis/coherence_kernels.h"

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/coherence_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/vector_loop.h"
// This needs vector_loop.h.
#include "analysis/vector_phase.h"

HWY_BEFORE_NAMESPACE();
namespace tsm::kernels::HWY_NAMESPACE {

void flatten(const Complex* spectrum, float kept, FlatSpectrum flat, int bins) {
  const hn::CappedTag<float, 16> d;
  for (int k = 0; k < bins; k += static_cast<int>(hn::Lanes(d))) {
    auto real = hn::Zero(d);
    auto imag = real;
    load_complex(d, spectrum + k, real, imag);
    const auto power = hn::Sqrt(hn::MulAdd(real, real, hn::Mul(imag, imag)));
    const auto scale = hn::Div(hn::Set(d, 1.0F), hn::Sqrt(hn::Add(power, hn::Set(d, 1e-18F))));
    hn::StoreU(hn::Mul(real, scale), d, flat.real + k);
    hn::StoreU(hn::Mul(imag, scale), d, flat.imag + k);
    hn::StoreU(power, d, flat.power + k);
    hn::StoreU(hn::MulAdd(hn::LoadU(d, flat.running_power + k), hn::Set(d, kept), power), d,
               flat.running_power + k);
  }
}

PairSums compare(FlatSpectrum a, FlatSpectrum b, float kept, float* cross_real, float* cross_imag, int bins) {
  const hn::CappedTag<float, 16> d;
  auto sum_real = hn::Zero(d);
  auto sum_imag = sum_real;
  auto power_a = sum_real;
  auto power_b = sum_real;
  auto joint_power = sum_real;
  auto coherent = sum_real;
  auto possible = sum_real;
  auto possible_squared = sum_real;
  for (int k = 0; k < bins; k += static_cast<int>(hn::Lanes(d))) {
    const auto a_real = hn::LoadU(d, a.real + k);
    const auto a_imag = hn::LoadU(d, a.imag + k);
    const auto b_real = hn::LoadU(d, b.real + k);
    const auto b_imag = hn::LoadU(d, b.imag + k);
    auto real = hn::MulAdd(a_real, b_real, hn::Mul(a_imag, b_imag));
    auto imag = hn::NegMulAdd(a_real, b_imag, hn::Mul(a_imag, b_real));
    sum_real = hn::Add(sum_real, real);
    sum_imag = hn::Add(sum_imag, imag);
    power_a = hn::Add(power_a, hn::LoadU(d, a.power + k));
    power_b = hn::Add(power_b, hn::LoadU(d, b.power + k));
    joint_power = hn::MulAdd(hn::LoadU(d, a.power + k), hn::LoadU(d, b.power + k), joint_power);

    real = hn::MulAdd(hn::LoadU(d, cross_real + k), hn::Set(d, kept), real);
    imag = hn::MulAdd(hn::LoadU(d, cross_imag + k), hn::Set(d, kept), imag);
    hn::StoreU(real, d, cross_real + k);
    hn::StoreU(imag, d, cross_imag + k);
    coherent = hn::MulAdd(real, real, hn::MulAdd(imag, imag, coherent));
    const auto both = hn::Mul(hn::LoadU(d, a.running_power + k), hn::LoadU(d, b.running_power + k));
    possible = hn::Add(possible, both);
    possible_squared = hn::MulAdd(both, both, possible_squared);
  }
  return {hn::GetLane(hn::SumOfLanes(d, sum_real)),    hn::GetLane(hn::SumOfLanes(d, sum_imag)),
          hn::GetLane(hn::SumOfLanes(d, power_a)),     hn::GetLane(hn::SumOfLanes(d, power_b)),
          hn::GetLane(hn::SumOfLanes(d, joint_power)), hn::GetLane(hn::SumOfLanes(d, coherent)),
          hn::GetLane(hn::SumOfLanes(d, possible)),    hn::GetLane(hn::SumOfLanes(d, possible_squared))};
}

}  // namespace tsm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::kernels {

TSM_DEFINE_KERNEL(flatten);
TSM_DEFINE_KERNEL(compare);

}  // namespace tsm::kernels
#endif
