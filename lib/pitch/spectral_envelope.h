#pragma once

#include <span>
#include <vector>

#include "analysis/pitch/pitch_tracker.h"

namespace tsm {

/// The curve through the levels of a sound's harmonics: the formants, without the pitch.
class SpectralEnvelope {
 public:
  SpectralEnvelope(Format format, int fft_size);

  /// measure() reads this many frames to each side of the centre.
  [[nodiscard]] int reach() const noexcept { return tracker_.reach(); }

  void reset() noexcept { tracker_.reset(); }
  /// `power` is the spectrum of the input around `centre`.
  void measure(const SampleQueue& input, std::int64_t centre, std::span<const float> power) noexcept;

  /// The natural logarithm of the gain that gives audio at the bin `from` the level of the envelope at `to`.
  [[nodiscard]] float log_gain(float from, float to) const noexcept;

 private:
  [[nodiscard]] float log_amplitude(float bin) const noexcept;

  PitchTracker tracker_;
  double fft_size_;
  double unvoiced_spacing_;
  float harmonics_per_bin_ = 0;
  std::vector<float> levels_;
};

}  // namespace tsm
