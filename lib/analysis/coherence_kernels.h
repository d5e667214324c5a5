#pragma once

#include "core/fft.h"
#include "core/kernel.h"

// The vector loops of ChannelGrouper. `bins` is a multiple of 16, and a running sum keeps the share `kept`.
namespace tsm::kernels {

/// A spectrum with its magnitudes brought to their square roots.
struct FlatSpectrum {
  float* real;
  float* imag;
  float* power;
  float* running_power;
};
extern Kernel<void(const Complex* spectrum, float kept, FlatSpectrum flat, int bins) noexcept> flatten;

/// Sums over all bins.
struct PairSums {
  // Of this frame: the cross-spectrum, each power, and their product.
  float real;
  float imag;
  float power_a;
  float power_b;
  float joint_power;
  // Of the running sums: the squared cross-spectrum, the product of the powers, and its square.
  float coherent;
  float possible;
  float possible_squared;
};
/// Also adds this frame to the running cross-spectrum.
extern Kernel<PairSums(FlatSpectrum a, FlatSpectrum b, float kept, float* cross_real, float* cross_imag,
                       int bins) noexcept>
    compare;

}  // namespace tsm::kernels
