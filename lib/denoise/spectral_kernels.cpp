#include "denoise/spectral_kernels.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "denoise/spectral_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// The compiler vectorises the plain loops for each target.
HWY_BEFORE_NAMESPACE();
namespace tsm::denoise::spectral::HWY_NAMESPACE {

constexpr int mantissa_bits = 23;
constexpr int exponent_bias = 127;

void add_power(const Complex* bins, float* HWY_RESTRICT sum, int count) {
  const auto* HWY_RESTRICT parts = reinterpret_cast<const float*>(bins);
  for (int i = 0; i < count; ++i) sum[i] += parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
}

void weigh(const Complex* bins, const float* HWY_RESTRICT weights, Complex* weighted, int count) {
  const auto* HWY_RESTRICT parts = reinterpret_cast<const float*>(bins);
  auto* HWY_RESTRICT out = reinterpret_cast<float*>(weighted);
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
    const float biased = std::min(std::max(exponents[i], -100.0F), 100.0F) + exponent_bias;
    const auto whole = static_cast<std::int32_t>(biased);
    const float rest = biased - static_cast<float>(whole);
    const float growth = 1 + rest - rest * (1 - rest) * (0.30411F + 0.07902F * rest);
    sum[i] += std::bit_cast<float>(whole << mantissa_bits) * growth;
  }
}

void blur(const float* HWY_RESTRICT values, float* HWY_RESTRICT out, int count) {
  for (int i = 1; i < count - 1; ++i) out[i] = (values[i - 1] + values[i + 1]) / 4 + values[i] / 2;
  out[0] = (values[0] + values[1]) / 2;
  out[count - 1] = (values[count - 1] + values[count - 2]) / 2;
}

void band_means(const float* values, const Band* bands, float* means, int count) {
  namespace hn = hwy::HWY_NAMESPACE;
  // Longer vectors would leave most of a band to the scalar loop.
  const hn::CappedTag<float, 8> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  for (int b = 0; b < count; ++b) {
    const float* value = values + bands[b].first;
    const int width = bands[b].count;
    float sum = 0;
    int k = 0;
    if (width >= lanes) {
      auto sums = hn::LoadU(d, value);
      for (k = lanes; k + lanes <= width; k += lanes) sums = hn::Add(sums, hn::LoadU(d, value + k));
      // The last vector overlaps the one before it.
      sums = hn::Add(
          sums, hn::IfThenZeroElse(hn::FirstN(d, k + lanes - width), hn::LoadU(d, value + width - lanes)));
      sum = hn::GetLane(hn::SumOfLanes(d, sums));
    } else {
      for (; k < width; ++k) sum += value[k];
    }
    means[b] = sum / static_cast<float>(width);
  }
}

void extend_to_ends(float* values, int count) {
  for (int i = 0; i < nearby_bins; ++i) {
    values[i] = values[nearby_bins];
    values[count - 1 - i] = values[count - 1 - nearby_bins];
  }
}

void nearby_mean(const float* HWY_RESTRICT values, float* HWY_RESTRICT out, int count) {
  for (int i = nearby_bins; i < count - nearby_bins; ++i) {
    float sum = values[i];
    for (int step = 1; step <= nearby_bins; ++step) sum += values[i - step] + values[i + step];
    out[i] = sum * (1.0F / (2 * nearby_bins + 1));
  }
  extend_to_ends(out, count);
}

void nearby_least(const float* HWY_RESTRICT values, float* HWY_RESTRICT out, int count) {
  for (int i = nearby_bins; i < count - nearby_bins; ++i) {
    float least = values[i];
    for (int step = 1; step <= nearby_bins; ++step) {
      const float below = values[i - step];
      const float above = values[i + step];
      const float lower = below < above ? below : above;
      least = lower < least ? lower : least;
    }
    out[i] = least;
  }
  extend_to_ends(out, count);
}

}  // namespace tsm::denoise::spectral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tsm::denoise::spectral {

TSM_DEFINE_KERNEL(add_power);
TSM_DEFINE_KERNEL(weigh);
TSM_DEFINE_KERNEL(log2);
TSM_DEFINE_KERNEL(add_exp2);
TSM_DEFINE_KERNEL(blur);
TSM_DEFINE_KERNEL(band_means);
TSM_DEFINE_KERNEL(nearby_mean);
TSM_DEFINE_KERNEL(nearby_least);

}  // namespace tsm::denoise::spectral
#endif
