#include "denoise/spectral_kernels.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "denoise/spectral_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// The compiler vectorises these plain loops for each target.
HWY_BEFORE_NAMESPACE();
namespace tsm::denoise::spectral::HWY_NAMESPACE {

constexpr int mantissa_bits = 23;
constexpr int exponent_bias = 127;

void add_power(const float* HWY_RESTRICT parts, float* HWY_RESTRICT sum, int count) {
  for (int i = 0; i < count; ++i) sum[i] += parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
}

void weigh(const float* HWY_RESTRICT parts, const float* HWY_RESTRICT weights, float* HWY_RESTRICT out,
           int count) {
  for (int i = 0; i < count; ++i) {
    out[2 * i] = parts[2 * i] * weights[i];
    out[2 * i + 1] = parts[2 * i + 1] * weights[i];
  }
}

// Both functions read the whole part from a float's exponent, and take the rest from a cubic that is exact at
// each power of two.

void log2(const float* HWY_RESTRICT values, float* HWY_RESTRICT out, int count) {
  for (int i = 0; i < count; ++i) {
    const auto bits = std::bit_cast<std::int32_t>(values[i]);
    const auto whole = static_cast<float>((bits >> mantissa_bits) - exponent_bias);
    const float rest = static_cast<float>(bits & ((1 << mantissa_bits) - 1)) / (1 << mantissa_bits);
    out[i] = whole + rest + rest * (1 - rest) * (0.42286F - 0.15922F * rest);
  }
}

void add_exp2(const float* HWY_RESTRICT exponents, float* HWY_RESTRICT sum, int count) {
  for (int i = 0; i < count; ++i) {
    const float biased = std::min(std::max(exponents[i], -60.0F), 60.0F) + exponent_bias;
    const auto whole = static_cast<std::int32_t>(biased);
    const float rest = biased - static_cast<float>(whole);
    const float growth = 1 + rest - rest * (1 - rest) * (0.30411F + 0.07902F * rest);
    sum[i] += std::bit_cast<float>(whole << mantissa_bits) * growth;
  }
}

}  // namespace tsm::denoise::spectral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::denoise::spectral {

HWY_EXPORT(add_power);
void add_power(const Complex* bins, float* sum, int count) noexcept {
  HWY_DYNAMIC_DISPATCH(add_power)(reinterpret_cast<const float*>(bins), sum, count);
}

HWY_EXPORT(weigh);
void weigh(const Complex* bins, const float* weights, Complex* out, int count) noexcept {
  const auto* parts = reinterpret_cast<const float*>(bins);
  HWY_DYNAMIC_DISPATCH(weigh)(parts, weights, reinterpret_cast<float*>(out), count);
}

HWY_EXPORT(log2);
void log2(const float* values, float* out, int count) noexcept {
  HWY_DYNAMIC_DISPATCH(log2)(values, out, count);
}

HWY_EXPORT(add_exp2);
void add_exp2(const float* exponents, float* sum, int count) noexcept {
  HWY_DYNAMIC_DISPATCH(add_exp2)(exponents, sum, count);
}

}  // namespace tsm::denoise::spectral
#endif
