#pragma once

#include <span>

#include "core/aligned.h"
#include "core/fft.h"

namespace tsm {

/// The short-time Fourier transform, a frame of one channel at a time. The windows carry all the scaling:
/// a round trip multiplies by size() and by both of them.
class Stft {
 public:
  /// The place in the frame to which the phases belong.
  enum class Origin { start, centre };

  /// Both windows are as long as a frame.
  Stft(AlignedVector<float> analysis_window, AlignedVector<float> synthesis_window, Origin origin);

  [[nodiscard]] int size() const noexcept { return fft_.size(); }
  [[nodiscard]] int bins() const noexcept { return fft_.bins(); }
  [[nodiscard]] const RealFft& fft() const noexcept { return fft_; }
  [[nodiscard]] std::span<const float> analysis_window() const noexcept { return analysis_window_; }

  /// `samples` is the start of the frame.
  void analyse(const float* samples, std::span<Complex> spectrum) noexcept;
  /// Adds the frame to `sum`, which is where it starts. Both overwrite `spectrum`.
  void synthesise(std::span<Complex> spectrum, float* sum) noexcept;
  void synthesise(std::span<Complex> spectrum, float gain, float* sum) noexcept;
  /// The second half of synthesise(), for a caller that keeps what fft().inverse() gave.
  void overlap_add(std::span<const float> frame, float* sum) const noexcept;

 private:
  RealFft fft_;
  int before_origin_;  // these samples of a frame wrap round to the end of the transform
  AlignedVector<float> analysis_window_;
  AlignedVector<float> synthesis_window_;
  AlignedVector<float> frame_;
};

}  // namespace tsm
