#pragma once

#include "core/fft.h"
#include "core/kernel.h"
#include "denoise/bands.h"

// The denoiser's loops over all bins, dispatched at run time. Outputs are distinct from inputs.
namespace tsm::denoise::spectral {

/// sum += |bins|^2
extern Kernel<void(const Complex* bins, float* sum, int count) noexcept> add_power;

/// out = bins * weights
extern Kernel<void(const Complex* bins, const float* weights, Complex* out, int count) noexcept> weigh;

/// out = log2(values), to within 0.001. The values are positive and normal.
extern Kernel<void(const float* values, float* out, int count) noexcept> log2;

/// sum += 2^exponents, to within 0.02 %, with the exponents held to +-100.
extern Kernel<void(const float* exponents, float* sum, int count) noexcept> add_exp2;

/// out = values under the weights 1/4, 1/2, 1/4. `count` is at least 2.
extern Kernel<void(const float* values, float* out, int count) noexcept> blur;

/// The mean of `values` in each of `count` bands.
extern Kernel<void(const float* values, const Band* bands, float* means, int count) noexcept> band_means;

/// The bins on either side that the next two take in: enough to span the harmonics of a voice. Near the ends
/// they repeat the last result that had them all. `count` is above twice this.
inline constexpr int nearby_bins = 4;
extern Kernel<void(const float* values, float* out, int count) noexcept> nearby_mean;
extern Kernel<void(const float* values, float* out, int count) noexcept> nearby_least;

}  // namespace tsm::denoise::spectral
