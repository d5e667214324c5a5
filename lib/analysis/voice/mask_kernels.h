#pragma once

#include "core/fft.h"
#include "core/kernel.h"

// The vector loops of the voice mask. Every count of bins is a multiple of 32.
namespace tsm::kernels {

/// out = log(values + floor) / 4 + offset
extern Kernel<void(const float* values, float floor, float offset, float* out, int bins) noexcept>
    quarter_log;

/// change = values - mean; then the mean moves by the share `rise` or `fall` of that.
extern Kernel<void(const float* values, float rise, float fall, float* mean, float* change,
                   int bins) noexcept>
    follow;

/// out[k] = the mean of `width` values from k on.
extern Kernel<void(const float* values, int width, float* out, int bins) noexcept> moving_average;

/// out = 1 - cos(2 pi * cycles * (a - b + offset))
extern Kernel<void(const float* a, const float* b, float offset, float cycles, float* out, int bins) noexcept>
    phase_distance;

struct ChannelSums {
  float* slope_real;
  float* slope_imag;
  float* along_real;
  float* along_imag;
};
/// slope += spectrum[k + 1] * conj(spectrum[k]), and along += weight * spectrum.
extern Kernel<void(const Complex* spectrum, float weight, ChannelSums sums, int bins) noexcept>
    add_slope_and_axis;
/// slope *= centring / (magnitude[k] * magnitude[k + 1]), and off_axis = 1 - |along|^2 / magnitude^2.
extern Kernel<void(const float* magnitude, Complex centring, ChannelSums sums, float* off_axis,
                   int bins) noexcept>
    scale_slope_and_axis;
/// The sum of re(spectrum * conj(along)) * novelty^2, with the novelty held within 0 and 1.
extern Kernel<float(const Complex* spectrum, ChannelSums sums, const float* novelty, int bins) noexcept>
    power_along;

/// The mean of each 32 values.
extern Kernel<void(const float* values, float* means, int blocks) noexcept> block_means;

struct MaskSums {
  /// Of magnitude, of magnitude * (1 - share)^8, and of magnitude^2 * share.
  float whole;
  float other;
  float voice_power;
};
extern Kernel<MaskSums(const float* magnitude, const float* share, int bins) noexcept> sum_mask;

/// share = most * (1 - floor^2 / magnitude^2), or 0; then the floor follows the magnitude. For any count.
extern Kernel<void(const float* magnitude, float most, float rise, float fall, float* floor, float* share,
                   int count) noexcept>
    share_above_floor;

}  // namespace tsm::kernels
