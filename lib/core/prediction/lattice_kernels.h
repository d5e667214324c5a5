#pragma once

#include "core/kernel.h"

namespace tsm::lattice {

struct Products {
  float shared;  // the sum of forward * backward * weights
  float energy;  // the sum of (forward * forward + backward * backward) * weights
};

/// Takes count + 1 pairs of errors through one stage of a lattice, and leaves the `count` pairs of the next
/// in their place. Returns the products of those.
extern Kernel<Products(float* forward, float* backward, float reflection, const float* weights,
                       int count) noexcept>
    advance;

}  // namespace tsm::lattice
