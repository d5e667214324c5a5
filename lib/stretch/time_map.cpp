#include "tsm/time_map.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace tsm {
namespace {

using Time = TimeMap::Time;
using KeyPoint = TimeMap::KeyPoint;

Time translate(std::span<const KeyPoint> points, Time KeyPoint::*from, Time KeyPoint::*to, Time time,
               Ratio outer_slope) {
  const auto next = std::ranges::upper_bound(points, time, {}, from);
  const KeyPoint last = next == points.begin() ? KeyPoint{} : *(next - 1);
  const std::int64_t elapsed = (time - last.*from).count();
  if (next == points.end() || elapsed < 0) return last.*to + Time(outer_slope.times(elapsed));
  const auto share = static_cast<long double>(elapsed) / ((*next).*from - last.*from).count();
  return last.*to + Time(std::llround(share * ((*next).*to - last.*to).count()));
}

}  // namespace

TimeMap::TimeMap(std::vector<KeyPoint> key_points) : key_points_(std::move(key_points)) {
  KeyPoint last{};
  for (std::size_t i = 0; i < key_points_.size(); ++i) {
    const auto input = static_cast<double>((key_points_[i].input - last.input).count());
    const auto output = static_cast<double>((key_points_[i].output - last.output).count());
    const bool origin = i == 0 && input == 0 && output == 0;
    if (!origin && (input <= 0 || output <= 0 || input * 20 < output || input > output * 32)) {
      throw std::invalid_argument("key point " + std::to_string(i + 1) +
                                  " must follow the one before it at a tempo of 0.05 to 32");
    }
    last = key_points_[i];
  }
}

Time TimeMap::output_time(Time input, Ratio tempo) const noexcept {
  return translate(key_points_, &KeyPoint::input, &KeyPoint::output, input, tempo.inverse());
}

Time TimeMap::input_time(Time output, Ratio tempo) const noexcept {
  return translate(key_points_, &KeyPoint::output, &KeyPoint::input, output, tempo);
}

}  // namespace tsm
