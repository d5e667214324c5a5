#pragma once

#include <array>
#include <cstdint>

#include "core/aligned.h"
#include "core/fft.h"
#include "core/sample_queue.h"
#include "tsm/processor.h"

namespace tsm {

/// The features of one analysis frame, over all channels.
struct SpeechMeasures {
  /// Octaves from 125 Hz up; a word shows in some band even under rumble or hiss.
  static constexpr int bands = 6;

  /// In dB of full scale.
  float level = 0;
  std::array<float, bands> band_levels{};
  float crossings_per_second = 0;
  /// The cosine between this spectrum and that of 30 ms before: 1 if the shape is the same.
  float similarity = 1;
};

/// Computes the features of Holtzman (1980), once every step.
class SpeechMeter {
 public:
  static constexpr double step_seconds = 0.01;

  explicit SpeechMeter(Format format);

  /// measure() reads this many frames to each side of the centre.
  [[nodiscard]] int reach() const noexcept { return fft_.size() / 2; }

  void reset() noexcept;
  /// Frames past the end of the queue count as silence.
  SpeechMeasures measure(const SampleQueue& input, std::int64_t centre) noexcept;

 private:
  // Slices of 300 Hz up to 4.8 kHz show the formants and blur the harmonics.
  static constexpr int slices = 16;
  using Shape = std::array<float, slices>;

  /// Fills power_, and returns the zero crossings per second.
  float analyse(const SampleQueue& input, std::int64_t centre) noexcept;
  [[nodiscard]] float power_between(double low_hertz, double high_hertz) const noexcept;
  float compare_shape() noexcept;

  int sample_rate_;
  RealFft fft_;
  AlignedVector<float> window_;
  AlignedVector<float> frame_;
  AlignedVector<Complex> spectrum_;
  AlignedVector<float> power_;
  std::array<Shape, 3> earlier_shapes_{};  // the oldest first
};

}  // namespace tsm
