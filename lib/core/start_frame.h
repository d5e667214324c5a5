#pragma once

#include <algorithm>
#include <cstdint>

namespace tsm {

/// The position that a processor uses for the argument of reset_at(). Hosts pass any value, such as FFmpeg's
/// AV_NOPTS_VALUE; the limit lies far past any real stream, and leaves room to count on without overflow.
inline std::int64_t clamped_start_frame(std::int64_t start_frame) noexcept {
  constexpr std::int64_t farthest = std::int64_t{1} << 52;
  return std::clamp(start_frame, -farthest, farthest);
}

}  // namespace tsm
