#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

namespace tsm::denoise {

/// Neighbouring bins that are judged together.
struct Band {
  int first;
  int count;

  template <typename Values>
  [[nodiscard]] auto of(Values&& values) const noexcept {
    return std::span(values).subspan(first, count);
  }
  [[nodiscard]] float mean(std::span<const float> values) const noexcept {
    return std::reduce(values.begin() + first, values.begin() + first + count) / count;
  }
};

/// Bands about a third of an octave wide, and at the bottom wide enough to have a steady level.
inline std::vector<Band> make_bands(int bins) {
  constexpr int narrowest = 6;
  std::vector<Band> bands;
  for (int first = 0; first < bins; first += bands.back().count) {
    const int count = std::max(narrowest, first / 4);
    bands.push_back({first, first + count + count / 2 < bins ? count : bins - first});
  }
  return bands;
}

}  // namespace tsm::denoise
