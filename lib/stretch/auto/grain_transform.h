#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "core/fft.h"
#include "stretch/auto/grain_kernels.h"
#include "stretch/auto/grain_sizes.h"

namespace tsm {

/// Takes each channel's grain to a spectrum and back, and keeps its last two spectra.
class GrainTransform {
 public:
  GrainTransform(int channels, const GrainSizes& sizes, int tail_length);

  [[nodiscard]] int size() const noexcept { return fft_.size(); }
  [[nodiscard]] int bins() const noexcept { return fft_.bins(); }
  /// How far the input is read on each side of a grain's centre.
  [[nodiscard]] int behind() const noexcept { return size() - ahead_; }
  [[nodiscard]] int ahead() const noexcept { return ahead_; }

  /// The channel's spectrum becomes the one before.
  void analyse(int channel, const float* centre) noexcept;
  [[nodiscard]] bool silent(int channel) const noexcept { return silent_[channel] != 0; }
  /// Padded with zeros, for a VoiceMask to read at any sample rate.
  [[nodiscard]] std::span<const Complex* const> spectra() const noexcept { return spectra_; }
  [[nodiscard]] const Complex* spectrum_before(int channel) const noexcept {
    return spectra_before_[channel];
  }

  /// Writes a channel of the rotated grain, from `hop` frames before its centre to the end of its tail.
  void synthesise(int channel, kernels::Split rotation, int hop, float* grain) noexcept;

 private:
  RealFft fft_;
  int ahead_;
  int tail_length_;
  AlignedVector<float> window_;
  AlignedVector<float> inverse_window_;  // for tail_length_ on each side of the centre
  AlignedVector<float> samples_;
  AlignedVector<Complex> rotated_;
  Rows<Complex> rows_;
  std::vector<Complex*> spectra_;
  std::vector<Complex*> spectra_before_;
  std::vector<char> silent_;
};

}  // namespace tsm
