#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <vector>

#include "timeline/times.h"

namespace tsm::gst {

/// A piecewise linear function of running time, which grows at its end and forgets its distant past.
class Polyline {
 public:
  struct Point {
    Nanoseconds time;
    Nanoseconds value;
  };

  [[nodiscard]] bool is_empty() const { return points_.empty(); }
  [[nodiscard]] Point last() const { return points_.back(); }
  [[nodiscard]] bool reaches(Nanoseconds time) const { return !is_empty() && last().time >= time; }
  void clear() { points_.clear(); }

  /// Replaces all that was known from the point's time on.
  void append(Point point) {
    while (reaches(point.time)) points_.pop_back();
    if (points_.size() == most_points) points_.pop_front();
    points_.push_back(point);
  }

  /// Constant before the first point and after the last, and 0 without any.
  [[nodiscard]] Nanoseconds at(Nanoseconds time) const {
    if (is_empty()) return 0;
    const auto next = first_after(time);
    if (next == points_.begin()) return next->value;
    const Point from = next[-1];
    if (next == points_.end()) return from.value;
    const double share = static_cast<double>(time - from.time) / static_cast<double>(next->time - from.time);
    return from.value + std::llround(share * static_cast<double>(next->value - from.value));
  }

  /// The known part after `from` and up to `to`.
  [[nodiscard]] std::vector<Point> between(Nanoseconds from, Nanoseconds to) const {
    std::vector<Point> part(first_after(from), first_after(std::max(from, to - 1)));
    if (reaches(to) && points_.front().time <= to) part.push_back({to, at(to)});
    return part;
  }

 private:
  // Five minutes, at a point every 10 ms.
  static constexpr std::size_t most_points = 30000;

  [[nodiscard]] std::deque<Point>::const_iterator first_after(Nanoseconds time) const {
    return std::ranges::upper_bound(points_, time, {}, &Point::time);
  }

  std::deque<Point> points_;
};

}  // namespace tsm::gst
