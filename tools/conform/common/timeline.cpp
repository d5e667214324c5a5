#include "common/timeline.h"

namespace tsm::conform {

std::optional<TimeSpan> Timeline::shown(TimeSpan input) const {
  const Timeline& moved = *this;
  if (even()) return TimeSpan{moved(input.start), moved(input.end)};
  if (input.end <= input.start) {
    if (map.cuts(input.start)) return std::nullopt;
    return TimeSpan{moved(input.start), moved(input.end)};
  }
  std::optional<TimeSpan> longest;
  Time from = input.start;
  const auto take_until = [&](Time until) {
    const TimeSpan part{moved(from), until > Time() ? earliest(until) : moved(until)};
    if (part.end - part.start > (longest ? longest->end - longest->start : Time())) longest = part;
    from = until;
  };
  const auto points = map.key_points();
  auto point = std::ranges::upper_bound(points, std::max(from, Time()), {}, &TimeMap::KeyPoint::input);
  for (; point != points.end() && point->input < input.end; ++point) {
    if (point->input > from && moved(point->input) > earliest(point->input)) take_until(point->input);
  }
  take_until(input.end);
  return longest;
}

}  // namespace tsm::conform
