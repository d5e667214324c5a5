#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "denoise/bands.h"
#include "denoise/framing.h"

namespace tsm::denoise {

/// What each band held in its quietest recent moments, and the signs of whether that was noise.
class QuietSpectrum {
 public:
  /// Levels and their spreads are in octaves of power, 3 dB each.
  struct Signs {
    float f[8];
  };

  explicit QuietSpectrum(const Framing& framing);

  void reset() noexcept;
  /// Takes the mean power of the next block of frames.
  void add(std::span<const float> power) noexcept;

  [[nodiscard]] std::span<const Band> bands() const noexcept { return bands_; }
  /// With the peaks of held notes cut off.
  [[nodiscard]] std::span<const float> power() const noexcept { return floor_; }
  [[nodiscard]] std::span<const Signs> signs() const noexcept { return signs_; }

 private:
  [[nodiscard]] int slot(int age) const noexcept {
    return (newest_ + blocks_.count() - age) % blocks_.count();
  }
  void average_quiet_blocks(int band) noexcept;
  void cut_peaks() noexcept;
  void measure_texture() noexcept;

  std::vector<Band> bands_;
  Rows<float> blocks_;
  Rows<float> levels_;  // a row for each band, newest first
  int newest_ = 0;
  int filled_ = 0;
  std::vector<Signs> signs_;
  std::vector<float> smoothed_;
  // The quiet blocks are averaged in two halves: structure that both share is no accident.
  std::vector<float> earlier_;
  std::vector<float> later_;
  std::vector<float> mean_;
  std::vector<float> floor_;
  std::vector<float> scratch_;
  std::vector<float> scratch2_;
  std::vector<float> padded_;
};

}  // namespace tsm::denoise
