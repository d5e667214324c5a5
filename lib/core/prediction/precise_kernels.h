#pragma once

#include "core/kernel.h"

// Vector loops in double precision, which prediction needs: music spans more decibels than the sums of a
// float's squares can hold. Arrays need no alignment.
namespace tsm::precise {

extern Kernel<double(const double* a, const double* b, int count) noexcept> dot;

/// sum += a * gain
extern Kernel<void(const double* a, double gain, double* sum, int count) noexcept> add_scaled;

/// One stage of a lattice: (a, b) = (a + b * gain, b + a * gain).
extern Kernel<void(double* a, double* b, double gain, int count) noexcept> cross_add;

/// One step of elimination: from `out`, subtracts each of `row_count` rows times its own first value. The
/// rows start `stride` apart.
extern Kernel<void(const double* rows, int stride, int row_count, double* out, int count) noexcept> eliminate;

extern Kernel<double(const double* values, int count) noexcept> magnitude_sum;

/// 0 if there are none.
extern Kernel<double(const double* values, int count) noexcept> largest_magnitude;

/// out[lag] = dot(pattern, signal + lag, count), for each lag below `lags`.
extern Kernel<void(const double* pattern, int count, const double* signal, double* out, int lags) noexcept>
    correlate;

/// out = samples under a bell that falls to zero just outside both ends. Returns the sum of its squares.
extern Kernel<double(const double* samples, double* out, int count) noexcept> taper;

}  // namespace tsm::precise
