#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>

namespace tsm::c_api {

/// `seconds` is not NaN. Times past 30 years are clamped, which is beyond every range and far from
/// overflow.
inline std::chrono::nanoseconds from_seconds(double seconds) noexcept {
  constexpr double longest_seconds = 1e9;
  return std::chrono::nanoseconds(std::llround(std::clamp(seconds, -longest_seconds, longest_seconds) * 1e9));
}

inline double to_seconds(std::chrono::nanoseconds time) noexcept {
  return std::chrono::duration<double>(time).count();
}

}  // namespace tsm::c_api
