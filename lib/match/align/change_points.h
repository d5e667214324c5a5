#pragma once

#include <span>
#include <vector>

namespace tsm::match {

struct Measurement {
  double value;
  /// One over its variance.
  double weight;
};

/// What one more step must save in squared standard errors, to be believed.
inline constexpr double step_cost = 16;

/// Where values that are level but for noise step to another level: the index after each step of at least
/// `least_step`. Optimal partitioning, after Jackson and others (2005).
std::vector<std::size_t> find_steps(std::span<const Measurement> values, double least_step);

}  // namespace tsm::match
