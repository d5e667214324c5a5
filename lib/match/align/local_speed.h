#pragma once

#include "match/common/alignment.h"

/// The speed from each point to the next. A cut moves the offset once, and a speed moves it all the time, so
/// leaving out the steps that stand out tells the two apart. `tempo` is a guess within a few percent.
namespace tsm::match {

/// The tempo at which the points run between their cuts, or `tempo` if they are too few to tell.
double tempo_between_cuts(std::span<const Point> points, double tempo);

/// The points without those that run at another speed than most do.
std::vector<Point> at_one_speed(std::span<const Point> points, double tempo);

}  // namespace tsm::match
