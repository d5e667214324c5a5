#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "core/prediction/precise_kernels.h"

namespace tsm::declick {

/// Added to every measure, so that ratios stay finite in digital silence.
inline constexpr double least_energy = 1e-24;

inline constexpr float decibels_per_log = 10 / std::numbers::ln10_v<float>;

inline double energy_of(std::span<const double> values) noexcept {
  return precise::dot(values.data(), values.data(), static_cast<int>(values.size())) + least_energy;
}

inline double power_of(std::span<const double> values) noexcept { return energy_of(values) / values.size(); }

/// Of two powers, held within +-60 dB, since larger ratios tell the classifier nothing more.
inline float ratio_db(double power, double reference) noexcept {
  const double ratio = std::max(power, least_energy) / std::max(reference, least_energy);
  return decibels_per_log * std::log(static_cast<float>(std::clamp(ratio, 1e-6, 1e6)));
}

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
