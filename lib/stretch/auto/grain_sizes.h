#pragma once

#include <algorithm>

#include "core/fft.h"
#include "core/format.h"
#include "stream/engine.h"

namespace tsm {

/// The lengths that the default stretcher works with, in frames.
struct GrainSizes {
  GrainSizes(Format format, bool low_latency)
      : low_latency(low_latency),
        // 128 ms part partials that are 30 Hz apart, and those of music from those of a voice.
        window(fast_fft_size(format.sample_rate * (low_latency ? 0.0853 : 0.128))),
        // With low latency the window is lopsided: what it lacks of the future, it takes from the past.
        window_ahead(std::min(window / 2, frames_in(low_latency ? 0.0267 : 0.07, format))),
        // Longer hops cost less and sound as good, until the window's flanks have to be raised too far.
        music_hop(frames_in(low_latency ? 0.01 : 0.03, format)),
        voice_hop(std::min(music_hop, frames_in(0.015, format))),
        // Together these span the period of the lowest voices.
        voice_offset(frames_in(0.008, format)),
        voice_match(frames_in(low_latency ? 0.015 : 0.02, format)),
        // Noise that is heard again this much later does not ring.
        noise_behind(frames_in(0.08, format)),
        noise_ahead(frames_in(0.02, format)),
        // The delay is 37 or 110 ms: what the window does not need shows attacks and voices in time.
        reach{frames_in(0.22, format), frames_in(low_latency ? 0.027 : 0.07, format),
              low_latency ? music_hop : frames_in(0.04, format)} {}

  bool low_latency;
  int window;
  /// The part of the window that lies after a grain's centre.
  int window_ahead;
  int music_hop;
  int voice_hop;
  int voice_offset;
  int voice_match;
  int noise_behind;
  int noise_ahead;
  Reach reach;
};

}  // namespace tsm
