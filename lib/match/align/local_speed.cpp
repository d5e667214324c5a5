#include "match/align/local_speed.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace tsm::match {
namespace {

// Points further apart may have several cuts between them.
constexpr double longest_step_seconds = 3.5;
// The scatter of the points stays below this, and a cut of one frame does not.
constexpr double least_cut_seconds = 0.022;
constexpr double fewest_measured_seconds = 4;

struct Slope {
  /// How much the offset grows in a second of the dub.
  double value;
  double seconds;
};

std::optional<Slope> slope_between_cuts(std::span<const Point> points, double tempo) {
  std::vector<double> slopes;
  std::vector<double> lengths;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double length = points[i].dub - points[i - 1].dub;
    if (length > longest_step_seconds) continue;
    slopes.push_back((points[i].film - points[i - 1].film) / length - 1 / tempo);
    lengths.push_back(length);
  }
  const double usual = median_of(slopes);
  Slope sum{0, 0};
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    if (std::abs(slopes[i] - usual) * lengths[i] > least_cut_seconds) continue;
    sum = {sum.value + slopes[i] * lengths[i], sum.seconds + lengths[i]};
  }
  if (sum.seconds < fewest_measured_seconds) return std::nullopt;
  return Slope{sum.value / sum.seconds, sum.seconds};
}

}  // namespace

double tempo_between_cuts(std::span<const Point> points, double tempo) {
  // Over less than this, the guess is the better measure.
  constexpr double ample_seconds = 15;
  const std::optional<Slope> slope = slope_between_cuts(points, tempo);
  return slope && slope->seconds > ample_seconds ? 1 / (1 / tempo + slope->value) : tempo;
}

std::vector<Point> at_one_speed(std::span<const Point> points, double tempo) {
  constexpr std::size_t window = 14;
  // A smaller change of speed is followed as drift.
  constexpr double least_change = 0.003;
  constexpr double offset_error_seconds = 0.03;
  if (points.size() < 2 * window) return {points.begin(), points.end()};

  std::vector<std::optional<Slope>> slopes;
  std::vector<double> values;
  for (std::size_t first = 0; first + window <= points.size(); ++first) {
    slopes.push_back(slope_between_cuts(points.subspan(first, window), tempo));
    if (const auto& slope = slopes.back()) values.push_back(slope->value);
  }
  const double usual = median_of(std::move(values));
  const auto differs = [&](std::size_t first) {
    const std::optional<Slope>& slope = slopes[std::min(first, slopes.size() - 1)];
    return slope && std::abs(slope->value - usual) > least_change + offset_error_seconds / slope->seconds;
  };
  std::vector<Point> kept;
  for (std::size_t i = 0; i < points.size(); ++i) {
    // Next to a change of speed, the window on one side still agrees.
    if (!differs(i) || !differs(i - std::min(i, window - 1))) kept.push_back(points[i]);
  }
  return kept;
}

}  // namespace tsm::match
