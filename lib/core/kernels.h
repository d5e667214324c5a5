#pragma once

#include <cstddef>

#include "core/kernel.h"

// Vector loops, dispatched at run time. Arrays need no alignment, and an output may be one of the inputs.
namespace tsm::kernels {

extern Kernel<float(const float* a, const float* b, int count) noexcept> dot;

/// out = a * b
extern Kernel<void(const float* a, const float* b, float* out, int count) noexcept> multiply;

/// sum += a * b
extern Kernel<void(const float* a, const float* b, float* sum, int count) noexcept> multiply_add;

/// sum += a * gain
extern Kernel<void(const float* a, float gain, float* sum, int count) noexcept> add_scaled;

/// out = from + (to - from) * rise
extern Kernel<void(const float* from, const float* to, const float* rise, float* out, int count) noexcept>
    cross_fade;

/// out[lag] = dot(pattern, signal + lag, count), for each lag below `lags`.
extern Kernel<void(const float* pattern, int count, const float* signal, float* out, int lags) noexcept>
    correlate;

/// Halves the sample rate through the filter (1 2 1) / 4. Reads 2 * count + 2 samples.
extern Kernel<void(const float* samples, float* out, int count) noexcept> halve;

/// The sum of `count` squared second differences, of samples `lag` apart. Reads count + 2 * lag samples.
extern Kernel<float(const float* samples, int lag, int count) noexcept> treble_power;

/// Sets samples that are not finite to 0, and clamps the rest to +-limit.
extern Kernel<void(float* samples, float limit, int count) noexcept> sanitise;

/// Channel c lies at planar + c * stride.
extern Kernel<void(const float* frames, int channels, float* planar, std::size_t stride, int count) noexcept>
    deinterleave;
extern Kernel<void(const float* planar, std::size_t stride, int channels, float* frames, int count) noexcept>
    interleave;

}  // namespace tsm::kernels
