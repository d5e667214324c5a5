#pragma once

#include <span>

#include "core/aligned.h"

namespace tsm {

/// A cross-fade's place within a hop, in frames.
struct Fade {
  int begin = 0;
  int end = 0;
};

/// Writes one hop of each channel: `tails` up to the fade and `heads` after it. The fade's gain, the same in
/// all channels, makes up for what the two sides do not share.
void join_grains(std::span<const float* const> tails, std::span<const float* const> heads, int hop, Fade fade,
                 Rows<float>& output) noexcept;

}  // namespace tsm
