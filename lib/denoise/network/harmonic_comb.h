#pragma once

#include <span>

#include "core/aligned.h"
#include "core/fft.h"

namespace tsm::denoise {

/// Keeps the part of a spectrum's fine structure that repeats along the frequency axis, by way of its
/// cepstrum. That shows where the harmonics of a voice lie even where noise covers them, and it picks no
/// single pitch, so it cannot pick a wrong one.
class HarmonicComb {
 public:
  HarmonicComb();

  /// `relief` is the log2 of each bin's power over that of its neighbours. Writes the bins of `comb` that lie
  /// below about 6 kHz, and returns the height of the cepstrum's peak.
  float find(std::span<const float> relief, std::span<float> comb) noexcept;

 private:
  RealFft fft_;
  AlignedVector<float> mirrored_;
  AlignedVector<Complex> cepstrum_;
};

}  // namespace tsm::denoise
