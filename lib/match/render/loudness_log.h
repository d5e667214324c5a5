#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "tsm/processor.h"

namespace tsm::match {

/// The K-weighted power of a track in short blocks, as in ITU-R BS.1770.
class LoudnessLog {
 public:
  static constexpr double block_seconds = 0.4;

  explicit LoudnessLog(Format format);

  void append(std::span<const float> samples);
  [[nodiscard]] std::int64_t frames() const noexcept { return frames_; }
  /// 0 outside the track.
  [[nodiscard]] double power_at(double seconds) const noexcept;

 private:
  struct Biquad {
    double b0, b1, b2, a1, a2;
  };

  std::size_t channels_;
  int sample_rate_;
  int block_frames_;
  std::array<Biquad, 2> stages_;
  std::vector<std::array<double, 4>> states_;
  std::int64_t frames_ = 0;
  std::vector<double> powers_;
};

/// The mean of the powers that are neither silent nor 10 dB below the rest; 0 if there are none.
double gated_mean(std::span<const double> powers);

}  // namespace tsm::match
