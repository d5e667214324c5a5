#pragma once

#include <algorithm>
#include <vector>

#include "analysis/noise_event_finder.h"
#include "stretch/auto/grain_joiner.h"
#include "stretch/auto/phase_rotator.h"
#include "stretch/auto/voice_splicer.h"

namespace tsm {

/// What the channel groups of one stream use in turn, or keep channel by channel.
struct GrainWorkspace {
  GrainWorkspace(Format format, bool low_latency)
      : sizes(format, low_latency),
        splicer(format, sizes),
        joiner(format.channels, sizes.long_window.hop, std::max(sizes.long_window.hop, splicer.reach())),
        long_joiner(format.channels, sizes.long_window.hop, joiner.tail_length()),
        long_transform(format.channels, sizes.long_window, joiner.tail_length()),
        short_transform(format.channels, sizes.short_window, sizes.short_window.hop),
        rotator_scratch(long_transform.bins(), short_transform.bins()),
        event_scratch(format),
        gains(long_transform.bins()),
        voice_tails(format.channels) {}

  GrainSizes sizes;
  VoiceSplicer splicer;
  /// Joins the output, and the long window's part of it.
  GrainJoiner joiner;
  GrainJoiner long_joiner;
  GrainTransform long_transform;
  GrainTransform short_transform;
  PhaseRotator::Scratch rotator_scratch;
  NoiseEventFinder::Scratch event_scratch;
  AlignedVector<float> gains;
  std::vector<const float*> voice_tails;
};

}  // namespace tsm
