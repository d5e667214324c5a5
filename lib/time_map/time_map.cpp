#include "tsm/time_map.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "time_map/key_point_rules.h"

namespace tsm {
namespace {

using Time = TimeMap::Time;
using KeyPoint = TimeMap::KeyPoint;

Time translate(std::span<const KeyPoint> points, Time KeyPoint::*from, Time KeyPoint::*to, Time time,
               Ratio outer_slope) {
  const auto next = std::ranges::upper_bound(points, time, {}, from);
  const KeyPoint last = next == points.begin() ? KeyPoint{} : *(next - 1);
  const std::int64_t elapsed = (time - last.*from).count();
  if (next == points.end() || elapsed < 0) {
    return last.*to + std::min(Time(outer_slope.times(elapsed)), Time::max() - last.*to);
  }
  const auto share = static_cast<long double>(elapsed) / ((*next).*from - last.*from).count();
  return last.*to + Time(std::llround(share * ((*next).*to - last.*to).count()));
}

}  // namespace

TimeMap::TimeMap(std::vector<KeyPoint> key_points) : key_points_(std::move(key_points)) {
  KeyPoint last{};
  for (std::size_t i = 0; i < key_points_.size(); ++i) {
    const bool origin = i == 0 && key_points_[0].input == Time() && key_points_[0].output == Time();
    if (const std::string fault = fault_between(last, key_points_[i]); !origin && !fault.empty()) {
      throw std::invalid_argument("key point " + std::to_string(i + 1) + ": " + fault);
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

Time TimeMap::earliest_output_time(Time input, Ratio tempo) const noexcept {
  if (input == Time()) return {};
  const auto first = std::ranges::lower_bound(key_points_, input, {}, &KeyPoint::input);
  return first != key_points_.end() && first->input == input ? first->output : output_time(input, tempo);
}

bool TimeMap::is_continuous() const noexcept {
  KeyPoint last{};
  for (const KeyPoint point : key_points_) {
    if ((point.input == last.input) != (point.output == last.output)) return false;
    last = point;
  }
  return true;
}

bool TimeMap::cuts(Time input) const noexcept {
  const auto next = std::ranges::upper_bound(key_points_, input, {}, &KeyPoint::input);
  if (input < Time() || next == key_points_.end()) return false;
  return next->output == (next == key_points_.begin() ? Time() : (next - 1)->output);
}

TimeMap TimeMap::delayed(Time delay, Ratio tempo) const {
  if (delay == Time()) return *this;
  if (delay > latest_key_point || delay < -latest_key_point) {
    throw std::invalid_argument("the delay is past the limit of " + std::to_string(latest_key_point.count()) +
                                " hours");
  }
  std::vector<KeyPoint> points{delay > Time() ? KeyPoint{{}, delay}
                                              : KeyPoint{input_time(-delay, tempo), {}}};
  for (const auto& [input, output] : key_points_) {
    const bool origin = input == Time() && output == Time();
    if (!origin && output + delay > Time()) points.push_back({input, output + delay});
  }
  return TimeMap(std::move(points));
}

}  // namespace tsm
