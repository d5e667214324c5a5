#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <span>
#include <vector>

#include "denoise/framing.h"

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
inline std::vector<Band> third_octave_bands(int bins) {
  constexpr int narrowest = 6;
  std::vector<Band> bands;
  for (int first = 0; first < bins; first += bands.back().count) {
    const int count = std::max(narrowest, first / 4);
    bands.push_back({first, first + count + count / 2 < bins ? count : bins - first});
  }
  return bands;
}

inline constexpr int network_band_count = 32;

/// The bands that the network sees, about as wide as the ear's. They lie at the same frequencies at every
/// sample rate, so a low rate has fewer, and none reaches above 24 kHz.
inline std::vector<Band> network_bands(const Framing& framing) {
  constexpr std::array<double, network_band_count> top_hertz = {
      47,   94,   141,  188,  258,  328,  398,  492,  586,  703,  844,   1008,  1195,  1406,  1664,  1969,
      2320, 2719, 3188, 3900, 4500, 5200, 6000, 6900, 7900, 9300, 10900, 13000, 15000, 17500, 20500, 24000};
  // A sliver at the top would have no steady level, and joins the band below.
  constexpr int narrowest_top = 12;
  std::vector<Band> bands;
  int first = 0;
  for (const double hertz : top_hertz) {
    int end = std::max(framing.bin_at(hertz), first + 1);
    if (end + narrowest_top > framing.bins) end = framing.bins;
    bands.push_back({first, end - first});
    first = end;
    if (end == framing.bins) break;
  }
  return bands;
}

}  // namespace tsm::denoise
