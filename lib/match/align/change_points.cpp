#include "match/align/change_points.h"

#include <algorithm>
#include <cmath>

#include "match/common/alignment.h"

namespace tsm::match {
namespace {

constexpr std::size_t shortest_level = 3;
// Keeps the time linear. A longer level is found in parts, with no step between them.
constexpr std::size_t longest_level = 256;

struct Moments {
  double weight = 0;
  double sum = 0;
  double squares = 0;
};

// Running sums, with each stray value pulled in towards its neighbours.
std::vector<Moments> running_moments(std::span<const Measurement> values) {
  constexpr std::size_t side = 2;
  constexpr double widest_error = 2;
  std::vector<Moments> sums(1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::vector<double> near;
    for (std::size_t k = i - std::min(i, side); k < std::min(i + side + 1, values.size()); ++k) {
      near.push_back(values[k].value);
    }
    const double usual = median_of(std::move(near));
    const double weight = values[i].weight;
    const double room = widest_error / std::sqrt(weight);
    const double value = std::clamp(values[i].value, usual - room, usual + room) - values[0].value;
    const Moments last = sums.back();
    sums.push_back({last.weight + weight, last.sum + weight * value, last.squares + weight * value * value});
  }
  return sums;
}

}  // namespace

std::vector<std::size_t> find_steps(std::span<const Measurement> values, double least_step) {
  const std::vector<Moments> sums = running_moments(values);
  const auto mean = [&](std::size_t begin, std::size_t end) {
    return (sums[end].sum - sums[begin].sum) / (sums[end].weight - sums[begin].weight);
  };
  // For the values before each index: the least cost, and where their last level then begins.
  std::vector<double> costs(sums.size(), HUGE_VAL);
  std::vector<std::size_t> begins(sums.size());
  costs[0] = 0;
  for (std::size_t end = shortest_level; end < sums.size(); ++end) {
    for (std::size_t begin = end - std::min(end, longest_level); begin + shortest_level <= end; ++begin) {
      const double cost = costs[begin] + step_cost + sums[end].squares - sums[begin].squares -
                          mean(begin, end) * (sums[end].sum - sums[begin].sum);
      if (cost >= costs[end]) continue;
      costs[end] = cost;
      begins[end] = begin;
    }
  }
  std::vector<std::size_t> steps;
  for (std::size_t end = values.size(); begins[end] > 0; end = begins[end]) {
    const std::size_t begin = begins[end];
    if (std::abs(mean(begin, end) - mean(begins[begin], begin)) >= least_step) steps.push_back(begin);
  }
  std::ranges::reverse(steps);
  return steps;
}

}  // namespace tsm::match
