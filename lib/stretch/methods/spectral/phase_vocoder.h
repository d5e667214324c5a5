#pragma once

#include "analysis/peaks/spectral_peaks.h"
#include "stretch/methods/spectral/hann_stft.h"
#include "tsm/stretch_settings.h"

namespace tsm {

/// Finds, for each bin of a frame, the rotation that makes it continue the frame before. One rotation serves
/// all channels, which keeps their differences of level and phase.
///
/// The advance of phase comes from a second analysis one hop back (Puckette 1995), so nothing is unwrapped
/// and frames may lie any distance apart in the input.
class PhaseVocoder {
 public:
  PhaseVocoder(int channels, int hop, int hops);

  HannStft& stft() noexcept { return stft_; }
  [[nodiscard]] const Rows<Complex>& spectra() const noexcept { return spectra_; }
  [[nodiscard]] std::span<const float> power() const noexcept { return power_; }
  std::span<Complex> rotations() noexcept { return rotations_; }

  /// Takes the frame around `centre` as the last one, played as it is.
  void restart(const SampleQueue& input, std::int64_t centre) noexcept;
  /// Moves on to the frame around `centre`. Only scaled locking needs the tempo.
  void advance(const SampleQueue& input, std::int64_t centre, PhaseLock lock, double tempo = 1) noexcept;

  /// Gives the input's own phases back to the peaks that are much louder than in the frame before.
  void reset_risen_peaks() noexcept;
  /// Moves each peak up to `radians` toward the input's own phase, and returns whether all are there.
  bool pull_toward_input(float radians) noexcept;

 private:
  void take_frame(const SampleQueue& input, std::int64_t centre) noexcept;
  /// Its angle is the rotation that makes a bin continue the last frame; its magnitude grows with the bin's
  /// level.
  [[nodiscard]] Complex continuation(int bin) const noexcept;
  void rotate_each_bin() noexcept;
  void lock_loosely() noexcept;
  void lock_to_peaks() noexcept;
  void lock_to_tracked_peaks(float scale) noexcept;
  void rotate_region(const SpectralPeak& peak, Complex rotation) noexcept;

  int hop_;
  HannStft stft_;
  Rows<Complex> spectra_;
  Rows<Complex> last_spectra_;
  Rows<Complex> hop_back_;
  AlignedVector<float> power_;
  AlignedVector<float> last_power_;
  AlignedVector<Complex> rotations_;
  AlignedVector<Complex> last_rotations_;
  PeakFinder finder_;
  std::span<const SpectralPeak> peaks_;
  std::vector<SpectralPeak> last_peaks_;
  std::int64_t centre_ = 0;
  bool reading_on_ = false;
};

}  // namespace tsm
