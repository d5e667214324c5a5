#pragma once

#include <span>
#include <vector>

#include "denoise/filter_bank.h"

namespace tsm::denoise {

/// Finds mains hum, which the noise tracker leaves alone as it does any held note. A steady line is hum if
/// its phase advances as that of a multiple of 50 or 60 Hz does; no note of the tempered scale comes as near
/// to the lowest three of either.
class HumTracker {
 public:
  /// The phase is compared with that of the frame this many hops back, which shares no samples.
  static constexpr int lag_hops = Framing::hops_per_frame;

  explicit HumTracker(const Framing& framing);

  void reset() noexcept;
  /// Takes the mean power of the block of frames that ends with the newest in `bank`.
  void add(std::span<const float> power, const FilterBank& bank) noexcept;
  /// Raises `noise` to the hum where there is any.
  void add_to(std::span<float> noise) const noexcept;

 private:
  struct Line {
    int harmonic;
    int bin;
    Complex unwind;   // turns the expected advance back to 0
    float tolerance;  // radians
    Complex agreement = 0;
    bool found = false;
  };

  void follow_floor(std::span<const float> power) noexcept;

  int channels_;
  float step_;
  float creep_;
  float loudest_;
  std::vector<std::vector<Line>> families_;
  std::vector<float> recent_;
  std::vector<float> floor_;
  bool started_ = false;
};

}  // namespace tsm::denoise
