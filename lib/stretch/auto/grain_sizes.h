#pragma once

#include <algorithm>

#include "core/fft.h"
#include "core/format.h"
#include "stream/engine.h"

namespace tsm {

/// The lengths that the default stretcher works with, in frames.
struct GrainSizes {
  GrainSizes(Format format, bool low_latency)
      // 85 ms part partials that are 45 Hz apart. With low latency, half the window is at most 27 ms.
      : window(fast_fft_size(format.sample_rate * (low_latency ? 0.048 : 0.0853))),
        // Longer hops cost less and sound as good, until the window's flanks have to be raised too far.
        music_hop(low_latency ? frames_in(0.01, format) : window * 9 / 32),
        voice_hop(std::min(music_hop, frames_in(0.015, format))),
        // Together these span the period of the lowest voices.
        voice_offset(frames_in(0.008, format)),
        voice_match(frames_in(0.015, format)),
        // Noise that is heard again this much later does not ring.
        noise_behind(frames_in(0.08, format)),
        noise_ahead(frames_in(0.02, format)),
        // The delay is 39.5 ms, or 110 ms: what the window does not need shows attacks and voices in time.
        reach{frames_in(0.2, format), frames_in(low_latency ? 0.0295 : 0.062, format),
              low_latency ? music_hop : frames_in(0.048, format)} {}

  int window;
  int music_hop;
  int voice_hop;
  int voice_offset;
  int voice_match;
  int noise_behind;
  int noise_ahead;
  Reach reach;
};

}  // namespace tsm
