#pragma once

#include "analysis/peaks/spectral_peaks.h"
#include "core/sample_queue.h"

namespace tsm {

/// Makes one frame a whole number of times longer, with no knowledge of any other (Ferreira 1998): each peak
/// of its odd DFT moves to that many times its bin and its phase, and keeps its width.
///
/// Ferreira interpolates the input first. That only pads the spectrum with zeros, so here the synthesis is
/// made longer instead.
class SpectralExpander {
 public:
  static constexpr int most_factor = 20;

  SpectralExpander(int channels, int size);

  [[nodiscard]] int size() const noexcept { return fft_.size(); }
  [[nodiscard]] int factor() const noexcept { return factor_; }
  void set_factor(int factor) noexcept;

  /// Writes factor() * size() windowed frames, made from the input around `centre`.
  void expand(const SampleQueue& input, std::int64_t centre, Rows<float>& output) noexcept;

 private:
  void analyse(const float* wave, std::span<Complex> spectrum) noexcept;
  void move_peak(const SpectralPeak& peak) noexcept;
  /// The bin whose phase serves for `bin`.
  [[nodiscard]] int phase_source(const SpectralPeak& peak, int bin) const noexcept;
  /// Fills `shape_` with the gains that give the peak the shape for its new place between bins.
  void reshape(const SpectralPeak& peak, float fraction, float new_fraction) noexcept;
  [[nodiscard]] Complex rotation_of(const SpectralPeak& peak, float fraction) const noexcept;
  void synthesise(std::span<Complex> spectrum, std::span<float> wave) noexcept;

  ComplexFft fft_;
  int factor_ = 0;
  AlignedVector<Complex> half_bin_down_;
  AlignedVector<float> window_;
  AlignedVector<Complex> to_centre_;
  AlignedVector<float> long_window_;
  AlignedVector<Complex> half_frame_later_;  // for each bin of the long spectrum
  AlignedVector<Complex> channel_mix_;
  AlignedVector<Complex> before_fft_;
  AlignedVector<Complex> after_fft_;
  Rows<Complex> spectra_;
  AlignedVector<float> power_;
  AlignedVector<float> shape_;
  PeakFinder finder_;
  Rows<Complex> expanded_;
};

}  // namespace tsm
