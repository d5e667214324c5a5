#pragma once

#include <cstdint>

namespace tsm::kernels {

/// out[lag] = the number of bits in which `bytes` bytes of `pattern` and of signal + lag * stride differ.
void hamming_distances(const std::uint8_t* pattern, int bytes, const std::uint8_t* signal, int stride,
                       int* out, int lags) noexcept;

}  // namespace tsm::kernels
