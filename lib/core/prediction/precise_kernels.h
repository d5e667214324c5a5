#pragma once

// Vector loops in double precision, which prediction needs: music spans more decibels than the sums of a
// float's squares can hold. Arrays need no alignment.
namespace tsm::precise {

double dot(const double* a, const double* b, int count) noexcept;

/// sum += a * gain
void add_scaled(const double* a, double gain, double* sum, int count) noexcept;

/// One stage of a lattice: (a, b) = (a + b * gain, b + a * gain).
void cross_add(double* a, double* b, double gain, int count) noexcept;

/// One step of elimination: from `out`, subtracts each of `row_count` rows times its own first value. The
/// rows start `stride` apart.
void eliminate(const double* rows, int stride, int row_count, double* out, int count) noexcept;

double magnitude_sum(const double* values, int count) noexcept;

/// 0 if there are none.
double largest_magnitude(const double* values, int count) noexcept;

/// out[lag] = dot(pattern, signal + lag, count), for each lag below `lags`.
void correlate(const double* pattern, int count, const double* signal, double* out, int lags) noexcept;

/// out = samples under a bell that falls to zero just outside both ends. Returns the sum of its squares.
double taper(const double* samples, double* out, int count) noexcept;

}  // namespace tsm::precise
