#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <span>

#include "core/prediction/precise_kernels.h"

namespace tsm::declick {

/// Added to every measure, so that ratios stay finite in digital silence.
inline constexpr double least_energy = 1e-24;

inline double energy_of(std::span<const double> values) noexcept {
  return precise::dot(values.data(), values.data(), static_cast<int>(values.size())) + least_energy;
}

inline double power_of(std::span<const double> values) noexcept { return energy_of(values) / values.size(); }

/// The median of the powers of `cells` equal parts, which a click in one or two of them does not move.
template <int cells>
double typical_power(std::span<const double> values) noexcept {
  const std::size_t length = values.size() / cells;
  std::array<double, cells> powers{};
  for (int i = 0; i < cells; ++i) powers[i] = power_of(values.subspan(i * length, length));
  std::ranges::nth_element(powers, powers.begin() + cells / 2);
  return powers[cells / 2];
}

}  // namespace tsm::declick
