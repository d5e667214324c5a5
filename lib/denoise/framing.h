#pragma once

#include <algorithm>
#include <cmath>

#include "core/fft.h"
#include "core/format.h"

namespace tsm::denoise {

/// How the audio is cut into overlapping frames.
struct Framing {
  /// Long enough to resolve the harmonics of a low voice, and short enough to follow its syllables.
  static constexpr double frame_seconds = 0.043;
  static constexpr int hops_per_frame = 4;

  explicit Framing(Format format, bool low_latency = false)
      : format(format),
        low_latency(low_latency),
        size(fast_fft_size(frame_seconds * format.sample_rate)),
        hop(size / hops_per_frame),
        synthesis_size(low_latency ? 2 * hop : size),
        hops_per_step(low_latency ? 1 : 2),
        lookahead(low_latency ? 0 : 2),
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
  bool low_latency;
  int size;
  int hop;
  /// The output is made from this much of each frame's end.
  int synthesis_size;
  /// How often the network runs. Every other frame is enough, if the gains between can be interpolated.
  int hops_per_step;
  /// The network judges the frame this many hops before the newest.
  int lookahead;
  int bins;
  double bin_hertz;
  double hop_seconds;
};

/// Spectra of power are densities, per hertz and averaged over the channels. This is the least of them, far
/// below 24-bit audio; it keeps ratios and logarithms finite.
inline constexpr float least_power = 1e-24F;

}  // namespace tsm::denoise
