#pragma once

#include <algorithm>

namespace tsm {

struct Summit {
  float offset;
  float height;
};

/// The top of the parabola through three values one step apart, at most one step from the middle.
inline Summit parabola_summit(float before, float at, float after) {
  const float bend = before - 2 * at + after;
  const float offset = bend < 0 ? std::clamp(0.5F * (before - after) / bend, -1.0F, 1.0F) : 0;
  return {offset, at - 0.25F * (before - after) * offset};
}

}  // namespace tsm
