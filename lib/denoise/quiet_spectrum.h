#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "denoise/bands.h"
#include "denoise/fine_structure.h"
#include "denoise/framing.h"

namespace tsm::denoise {

/// What each band held in its quietest moments of the last two seconds, and the signs of whether that was
/// noise. Unlike a minimum, a mean over those moments needs no correction for bias.
class QuietSpectrum {
 public:
  struct Signs {
    /// Noise stays at its level, where music only dips to it.
    int quiet_blocks;
    float quiet_share;
    /// The fine structure that lasts from early quiet moments to late ones, as the variance of log2 of the
    /// power. Notes have it and noise has none.
    float tonality;
  };

  explicit QuietSpectrum(const Framing& framing);

  void reset() noexcept { filled_ = 0; }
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
  [[nodiscard]] std::span<const int> quiet_ages(int band) noexcept;
  void average(Band band, std::span<const int> ages, std::span<float> mean) const noexcept;
  void cut_peaks() noexcept;
  void measure_tonality() noexcept;

  std::vector<Band> bands_;
  Rows<float> blocks_;
  Rows<float> levels_;  // a row for each band, newest first, as log2 of the power
  int newest_ = 0;
  int filled_ = 0;
  std::vector<Signs> signs_;
  std::vector<float> smoothed_;
  std::vector<int> ages_;
  std::vector<float> earlier_;
  std::vector<float> later_;
  std::vector<float> floor_;
  std::vector<float> scratch_;
  FineStructure structure_;
};

}  // namespace tsm::denoise
