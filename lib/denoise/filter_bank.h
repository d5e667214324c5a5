#pragma once

#include <cstdint>
#include <span>

#include "core/aligned.h"
#include "core/fft.h"
#include "core/sample_queue.h"
#include "denoise/framing.h"

namespace tsm::denoise {

/// Takes frames to spectra and back, and remembers the spectra of the last few.
class FilterBank {
 public:
  FilterBank(const Framing& framing, int frames_kept);

  void reset() noexcept;

  /// Takes in the frame that starts at `position`.
  void analyse(const SampleQueue& input, std::int64_t position) noexcept;

  /// Of the newest frame.
  [[nodiscard]] std::span<const float> power() const noexcept { return power_; }
  /// Of the frame `age` hops before the newest.
  [[nodiscard]] std::span<const Complex> spectrum(int age, int channel) const noexcept {
    return spectra_[row_of(age, channel)];
  }

  /// Adds that frame, weighted bin by bin, to `sum` from `position` on.
  void synthesise(int age, std::span<const float> weights, SampleQueue& sum, std::int64_t position) noexcept;

 private:
  [[nodiscard]] int row_of(int age, int channel) const noexcept {
    return (newest_ + frames_kept_ - age) % frames_kept_ * framing_.format.channels + channel;
  }

  Framing framing_;
  int frames_kept_;
  int newest_ = 0;
  RealFft fft_;
  AlignedVector<float> analysis_window_;
  AlignedVector<float> synthesis_window_;
  Rows<Complex> spectra_;
  AlignedVector<float> power_;
  AlignedVector<float> frame_;
  AlignedVector<Complex> weighted_;
};

}  // namespace tsm::denoise
