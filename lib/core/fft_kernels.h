#pragma once

#include "core/fft.h"
#include "core/kernel.h"

namespace tsm::kernels {

enum class FftDirection { forward, inverse };

/// The butterflies between a complex spectrum of `half` bins and the real one of twice the size, in place,
/// for the bins k and half - k from 1 up to the middle. `twiddles` holds -i exp(-i pi k / half), from k = 1
/// on.
extern Kernel<void(const Complex* twiddles, FftDirection direction, Complex* bins, int half) noexcept>
    mix_mirrored_bins;

}  // namespace tsm::kernels
