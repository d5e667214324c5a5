#pragma once

#include <span>

#include "support/signals.h"
#include "tsm/processor.h"

namespace tsm::testing {

/// Writes all of `input`, and appends to `output` all that can be read.
void feed(Processor& processor, int channels, std::span<const float> input, Samples& output);

/// Finishes, and appends the rest to `output`.
void drain(Processor& processor, int channels, Samples& output);

/// The whole output for `input`, written in blocks of `block_frames`.
Samples process(Processor& processor, int channels, std::span<const float> input, int block_frames = 1024);

/// The same, in blocks of random sizes from 1 to 5000 frames.
Samples process_in_random_blocks(Processor& processor, int channels, std::span<const float> input,
                                 unsigned seed);

}  // namespace tsm::testing
