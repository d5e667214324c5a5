#pragma once

#include "core/aligned.h"

namespace tsm {

/// The periodic Hann window: 0 at the first sample and 1 at size / 2.
AlignedVector<float> hann_window(int size);

/// Half a Hann window from 0 to 1, for a cross-fade whose other side is 1 minus it.
AlignedVector<float> rising_fade(int size);

}  // namespace tsm
