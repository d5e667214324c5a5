#pragma once

#include "core/fft.h"

// The denoiser's loops over all bins, dispatched at run time. Outputs are distinct from inputs.
namespace tsm::denoise::spectral {

/// sum += |bins|^2
void add_power(const Complex* bins, float* sum, int count) noexcept;

/// out = bins * weights
void weigh(const Complex* bins, const float* weights, Complex* out, int count) noexcept;

/// out = log2(values), to within 0.001. The values are positive and normal.
void log2(const float* values, float* out, int count) noexcept;

/// sum += 2^exponents, to within 0.02 %, with the exponents held to +-60.
void add_exp2(const float* exponents, float* sum, int count) noexcept;

}  // namespace tsm::denoise::spectral
