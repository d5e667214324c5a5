#include "match/common/alignment.h"

#include <algorithm>
#include <cmath>

namespace tsm::match {
namespace {

double along_knots(const std::vector<Point>& knots, double Point::*from, double Point::*to, double time,
                   double outer_slope) {
  const auto next = std::ranges::upper_bound(knots, time, {}, from);
  const Point& last = next == knots.begin() ? *next : *(next - 1);
  if (next == knots.begin() || next == knots.end()) return last.*to + (time - last.*from) * outer_slope;
  return std::lerp(last.*to, (*next).*to, (time - last.*from) / ((*next).*from - last.*from));
}

}  // namespace

double Alignment::film_at(double dub) const noexcept {
  return along_knots(knots, &Point::dub, &Point::film, dub, 1 / tempo);
}

double Alignment::dub_at(double film) const noexcept {
  return along_knots(knots, &Point::film, &Point::dub, film, tempo);
}

double Alignment::tempo_at(double dub) const noexcept {
  return knots.size() == 1 ? tempo : 1 / (film_at(dub + 0.5) - film_at(dub - 0.5));
}

Basis Alignment::basis() const noexcept { return std::ranges::min(points, {}, &Point::basis).basis; }

Region region_between(const Alignment* before, const Alignment* after, const Region& whole) {
  const Point first = before != nullptr ? before->points.back() : Point{whole.dub.begin, whole.film.begin};
  const Point last = after != nullptr ? after->points.front() : Point{whole.dub.end, whole.film.end};
  return {{first.dub, last.dub}, {first.film, last.film}};
}

bool agrees_with(std::span<const Point> anchors, const Point& point) {
  // An anchor that was read from a player may be this far off.
  constexpr double slack_seconds = 0.5;
  return std::ranges::none_of(anchors, [&](const Point& anchor) {
    return (point.dub < anchor.dub ? point.film - anchor.film : anchor.film - point.film) > slack_seconds;
  });
}

double weight_of(std::span<const Point> points) {
  double sum = 0;
  for (const Point& point : points) sum += point.weight;
  return sum;
}

double median_of(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return values.size() % 2 == 1 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

}  // namespace tsm::match
