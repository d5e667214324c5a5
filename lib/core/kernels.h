#pragma once

#include <cstddef>

// Vector loops, dispatched at run time. Arrays need no alignment, and an output may be one of the inputs.
namespace tsm::kernels {

float dot(const float* a, const float* b, int count) noexcept;

/// out = a * b
void multiply(const float* a, const float* b, float* out, int count) noexcept;

/// sum += a * b
void multiply_add(const float* a, const float* b, float* sum, int count) noexcept;

/// sum += a * gain
void add_scaled(const float* a, float gain, float* sum, int count) noexcept;

/// out = from + (to - from) * rise
void cross_fade(const float* from, const float* to, const float* rise, float* out, int count) noexcept;

/// out[lag] = dot(pattern, signal + lag, count), for each lag below `lags`.
void correlate(const float* pattern, int count, const float* signal, float* out, int lags) noexcept;

/// Halves the sample rate through the filter (1 2 1) / 4. Reads 2 * count + 2 samples.
void halve(const float* samples, float* out, int count) noexcept;

/// The sum of `count` squared second differences, of samples `lag` apart. Reads count + 2 * lag samples.
float treble_power(const float* samples, int lag, int count) noexcept;

/// Sets samples that are not finite to 0, and holds the rest within +-limit.
void sanitise(float* samples, float limit, int count) noexcept;

/// Channel c lies at planar + c * stride.
void deinterleave(const float* frames, int channels, float* planar, std::size_t stride, int count) noexcept;
void interleave(const float* planar, std::size_t stride, int channels, float* frames, int count) noexcept;

}  // namespace tsm::kernels
