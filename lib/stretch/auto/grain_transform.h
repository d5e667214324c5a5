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
  /// A grain can be played for `span` frames on each side of its centre.
  GrainTransform(int channels, GrainWindow window, int span);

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

  /// Adds a channel's rotated grain to `sum`, from `hop` frames before its centre to `span` after it. Only
  /// the bins that have a gain are played.
  void synthesise(int channel, kernels::Split rotation, std::span<const float> gains, int hop,
                  float* sum) noexcept;

 private:
  RealFft fft_;
  int ahead_;
  int span_;
  AlignedVector<float> window_;
  AlignedVector<float> inverse_window_;  // for span_ on each side of the centre
  AlignedVector<float> samples_;
  AlignedVector<Complex> rotated_;
  Rows<Complex> rows_;
  std::vector<Complex*> spectra_;
  std::vector<Complex*> spectra_before_;
  std::vector<char> silent_;
};

}  // namespace tsm
