#pragma once

#include "core/fft.h"
#include "denoise/bands.h"

// The denoiser's loops over all bins, dispatched at run time. Outputs are distinct from inputs.
namespace tsm::denoise::spectral {

/// sum += |bins|^2
void add_power(const Complex* bins, float* sum, int count) noexcept;

/// out = bins * weights
void weigh(const Complex* bins, const float* weights, Complex* out, int count) noexcept;

/// out = log2(values), to within 0.001. The values are positive and normal.
void log2(const float* values, float* out, int count) noexcept;

/// sum += 2^exponents, to within 0.02 %, with the exponents held to +-100.
void add_exp2(const float* exponents, float* sum, int count) noexcept;

/// out = values under the weights 1/4, 1/2, 1/4. `count` is at least 2.
void blur(const float* values, float* out, int count) noexcept;

/// The mean of `values` in each of `count` bands.
void band_means(const float* values, const Band* bands, float* means, int count) noexcept;

/// The bins on either side that the next two take in: enough to span the harmonics of a voice. Near the ends
/// they repeat the last result that had them all. `count` is above twice this.
inline constexpr int nearby_bins = 4;
void nearby_mean(const float* values, float* out, int count) noexcept;
void nearby_least(const float* values, float* out, int count) noexcept;

}  // namespace tsm::denoise::spectral
