#pragma once

namespace tsm {

/// Within 1 % of a raised cosine, and needs no table for each length.
inline float fade_weight(int frame, int length) noexcept {
  const float along = (static_cast<float>(frame) + 0.5F) / static_cast<float>(length);
  return along * along * (3 - 2 * along);
}

/// Fades from one wave to another over `length` frames. `out` may be either of them.
inline void fade_between(const float* from, const float* to, float* out, int length) noexcept {
  for (int i = 0; i < length; ++i) out[i] = from[i] + (to[i] - from[i]) * fade_weight(i, length);
}

}  // namespace tsm
