#pragma once

#include <algorithm>

#include "analysis/voice/voice_mask.h"
#include "core/fft.h"
#include "core/format.h"
#include "stream/engine.h"

namespace tsm {

/// An analysis window, in frames.
struct GrainWindow {
  int size;
  /// The part of it that lies after a grain's centre.
  int ahead;
  /// The longest hop between two grains. Longer ones would use the window's flanks, where errors are
  /// amplified.
  int hop;
};

/// The lengths that the default stretcher works with, in frames.
struct GrainSizes {
  GrainSizes(Format format, bool low_latency)
      : low_latency(low_latency),
        window_ratio(low_latency ? 2 : 3),
        // A 43 ms window follows a vibrato and a drum's decay.
        short_window(centred(fast_fft_size(format.sample_rate * 0.0427),
                             frames_in(low_latency ? 0.01 : 0.01334, format))),
        // A 128 ms window resolves partials 30 Hz apart, and those of music from those of a voice. With low
        // latency it is 85 ms and asymmetric: what it lacks of the future, it takes from the past.
        long_window{
            .size = window_ratio * short_window.size,
            .ahead =
                std::min(window_ratio * short_window.ahead, frames_in(low_latency ? 0.0267 : 0.07, format)),
            .hop = low_latency ? short_window.hop : std::min(3 * short_window.hop, frames_in(0.04, format))},
        // The voice mask is fitted to this hop.
        speech_hop(std::min(long_window.hop, frames_in(0.03, format))),
        splice_hop(std::min(long_window.hop, frames_in(0.015, format))),
        // Together these span the period of the lowest voices.
        voice_offset(frames_in(0.008, format)),
        voice_match(frames_in(low_latency ? 0.015 : 0.02, format)),
        // The latency is 37 or 110 ms. What the window does not need of it shows attacks and voices in time.
        reach{frames_in(0.22, format), frames_in(low_latency ? 0.027 : 0.07, format), long_window.hop} {}

  static GrainWindow centred(int size, int hop) noexcept { return {size, size / 2, hop}; }

  [[nodiscard]] VoiceMask::Framing for_mask() const noexcept {
    return {long_window.size, long_window.ahead, low_latency};
  }

  bool low_latency;
  /// How many bins of the long window lie in one of the short window.
  int window_ratio;
  GrainWindow short_window;
  GrainWindow long_window;
  /// The hops for speech with music under it, and for speech alone.
  int speech_hop;
  int splice_hop;
  /// How far a voice may be off the time map, and how much of it is compared at a splice.
  int voice_offset;
  int voice_match;
  Reach reach;
};

}  // namespace tsm
