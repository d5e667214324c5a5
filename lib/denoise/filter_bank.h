#pragma once

#include <cstdint>
#include <span>

#include "core/aligned.h"
#include "core/sample_queue.h"
#include "core/stft.h"
#include "denoise/framing.h"

namespace tsm::denoise {

/// Takes frames to spectra and back, and remembers the spectra of the last few.
class FilterBank {
 public:
  static constexpr int frames_kept = Framing::hops_per_frame + 1;

  explicit FilterBank(const Framing& framing);

  void reset() noexcept;

  /// Takes in the frame that starts at `position`, one hop after the last.
  void analyse(const SampleQueue& input, std::int64_t position) noexcept;

  // `age` counts hops back from the newest frame.
  [[nodiscard]] std::span<const float> power(int age = 0) const noexcept { return powers_[slot(age)]; }
  [[nodiscard]] std::span<const Complex> spectrum(int age, int channel) const noexcept {
    return spectra_[slot(age) * framing_.format.channels + channel];
  }
  /// Whether the frame and all newer ones are free of digital silence, which would make them too soft.
  [[nodiscard]] bool is_whole(int age = 0) const noexcept {
    return whole_hops_ >= Framing::hops_per_frame + age;
  }
  /// Whether all the frames that are kept are digital silence.
  [[nodiscard]] bool is_silent() const noexcept { return silent_frames_ >= frames_kept; }

  /// Adds that frame, weighted bin by bin, to `sum` from `position` on.
  void synthesise(int age, std::span<const float> weights, SampleQueue& sum, std::int64_t position) noexcept;

 private:
  [[nodiscard]] int slot(int age) const noexcept { return (newest_ + frames_kept - age) % frames_kept; }
  [[nodiscard]] bool has_silence(const SampleQueue& input, std::int64_t hop_start) const noexcept;

  Framing framing_;
  int newest_ = 0;
  int whole_hops_ = 0;
  int silent_frames_ = 0;
  Stft stft_;
  Rows<Complex> spectra_;
  Rows<float> powers_;
  AlignedVector<Complex> weighted_;
};

}  // namespace tsm::denoise
