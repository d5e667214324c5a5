#pragma once

#include "core/aligned.h"

namespace tsm {

/// The periodic Hann window: 0 at the first sample and 1 at size / 2.
AlignedVector<float> hann_window(int size);

}  // namespace tsm
