#pragma once

#include <cstdint>

#include "core/kernel.h"

namespace tsm::kernels {

/// out[lag] = the number of bits in which `bytes` bytes of `pattern` and of signal + lag * stride differ.
extern Kernel<void(const std::uint8_t* pattern, int bytes, const std::uint8_t* signal, int stride, int* out,
                   int lags) noexcept>
    hamming_distances;

}  // namespace tsm::kernels
