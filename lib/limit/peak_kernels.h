#pragma once

#include "core/kernel.h"

// Vector loops over interleaved samples, in which a channel's next sample lies `stride` on.
namespace tsm::limit {

struct Extremes {
  float magnitude;
  float second_difference;
};

/// The largest magnitudes at `count` samples. Reads `stride` samples before and after them.
extern Kernel<Extremes(const float* samples, int stride, int count) noexcept> extremes;

/// out[i] = the largest magnitude of the signal from samples[i] up to its channel's next sample. `taps` holds
/// three filters of 2 * half_taps, for a quarter, a half and three quarters of the way, which read half_taps
/// frames ahead and one less behind.
extern Kernel<void(const float* samples, int stride, const float* taps, int half_taps, float* out,
                   int count) noexcept>
    interval_peaks;

}  // namespace tsm::limit
