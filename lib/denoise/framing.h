#pragma once

#include <algorithm>
#include <cmath>

#include "core/fft.h"
#include "core/format.h"

namespace tsm::denoise {

/// How the sound is cut into overlapping frames.
struct Framing {
  /// Long enough to part the harmonics of a low voice, and short enough for its syllables.
  static constexpr double frame_seconds = 0.043;
  static constexpr int hops_per_frame = 4;
  /// The network and its features move on in steps of half a frame; frames in between add little that is new.
  static constexpr int hops_per_step = 2;

  explicit Framing(Format format)
      : format(format),
        size(fast_fft_size(frame_seconds * format.sample_rate)),
        hop(size / hops_per_frame),
        bins(size / 2 + 1),
        bin_hertz(static_cast<double>(format.sample_rate) / size),
        hop_seconds(static_cast<double>(hop) / format.sample_rate) {}

  [[nodiscard]] int bin_at(double hertz) const noexcept {
    return std::min(bins - 1, static_cast<int>(std::lround(hertz / bin_hertz)));
  }
  /// The share of the way that an average with this time constant moves in each hop.
  [[nodiscard]] float share_for(double seconds) const noexcept {
    return static_cast<float>(-std::expm1(-hop_seconds / seconds));
  }

  Format format;
  int size;
  int hop;
  int bins;
  double bin_hertz;
  double hop_seconds;
};

/// Spectra of power are densities, per hertz and averaged over the channels. This is the least of them, far
/// below 24-bit sound; it keeps ratios and logarithms finite.
inline constexpr float least_power = 1e-24F;

}  // namespace tsm::denoise
