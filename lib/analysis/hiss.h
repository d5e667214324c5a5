#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "analysis/channel_set.h"
#include "core/kernels.h"
#include "core/sample_queue.h"
#include "tsm/processor.h"

namespace tsm {

/// Whether these frames of speech are a consonant such as "s" or "sh", whose power lies above about 2.7 kHz.
inline bool is_hiss(const SampleQueue& input, ChannelSet channels, std::int64_t position, int frames,
                    Format format) noexcept {
  // Second differences at 16 kHz have a gain of 1 at that frequency.
  const int lag = std::max(1, static_cast<int>(std::lround(format.sample_rate / 16000.0)));
  const int count = std::max(frames - 2 * lag, 0);
  float treble = 0;
  float whole = 0;
  for (const int c : channels) {
    const float* samples = input.at(c, position);
    treble += kernels::treble_power(samples, lag, count);
    whole += kernels::dot(samples, samples, count);
  }
  return treble > whole;
}

}  // namespace tsm
