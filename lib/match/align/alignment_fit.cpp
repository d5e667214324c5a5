#include "match/align/alignment_fit.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "match/align/change_points.h"

namespace tsm::match {
namespace {

using Points = std::span<const Point>;

// A step this large between two points, beyond what the error of the guessed tempo explains, is surely a
// jump.
constexpr double plain_jump_seconds = 0.08;
constexpr double guessed_tempo_error = 0.003;
// Smaller jumps show between the medians of this many points.
constexpr std::size_t jump_points = 6;
// Drift is not averaged over more than this time.
constexpr double longest_knot_seconds = 30;

// Straight lines have the same offset everywhere. A slope is in seconds of the film for a second of the dub.
double offset_of(const Point& point, double slope) { return point.film - slope * point.dub; }

double median_offset(Points points, double slope) {
  std::vector<double> offsets;
  for (const Point& point : points) offsets.push_back(offset_of(point, slope));
  return median_of(std::move(offsets));
}

Point mean_point(Points points) {
  Point sum{0, 0, 0};
  for (const Point& point : points) {
    sum = {sum.dub + point.weight * point.dub, sum.film + point.weight * point.film,
           sum.weight + point.weight};
  }
  return {sum.dub / sum.weight, sum.film / sum.weight, sum.weight};
}

std::vector<Points> split_at_plain_jumps(Points points, double slope) {
  std::vector<Points> groups;
  for (std::size_t begin = 0, i = 1; i <= points.size(); ++i) {
    if (i == points.size() ||
        std::abs(offset_of(points[i], slope) - offset_of(points[i - 1], slope)) >
            plain_jump_seconds + guessed_tempo_error * (points[i].dub - points[i - 1].dub)) {
      groups.push_back(points.subspan(begin, i - begin));
      begin = i;
    }
  }
  return groups;
}

// Between points so far apart that scatter moves them little, and so close that few span a jump.
std::vector<double> local_slopes(std::span<const Points> groups, double scatter) {
  constexpr double wanted_error = 1e-4;
  const auto widest = static_cast<std::size_t>(std::clamp(scatter / wanted_error, 2.0, 40.0));
  std::vector<double> slopes;
  for (const Points group : groups) {
    const std::size_t apart = std::min((group.size() + 2) / 5, widest);
    for (std::size_t i = apart; apart > 0 && i < group.size(); ++i) {
      slopes.push_back((group[i].film - group[i - apart].film) / (group[i].dub - group[i - apart].dub));
    }
  }
  return slopes;
}

// Next neighbours share audio, so each point is compared with the line between the two beyond them.
double scatter_of(std::span<const Points> groups) {
  std::vector<double> errors;
  for (const Points group : groups) {
    const std::size_t apart = group.size() < 5 ? 1 : 2;
    for (std::size_t i = apart; i + apart < group.size(); ++i) {
      const Point& from = group[i - apart];
      const Point& to = group[i + apart];
      errors.push_back(std::abs(
          group[i].film - std::lerp(from.film, to.film, (group[i].dub - from.dub) / (to.dub - from.dub))));
    }
  }
  // For normal values, the median of that is this share of their standard deviation.
  return median_of(std::move(errors)) / 0.83;
}

struct JumpFinder {
  double slope;
  double least_jump;
  /// How far the slope strays by itself.
  double wander;

  void split(Points points, std::vector<Points>& groups) const {
    constexpr std::size_t fewest = 3;
    std::size_t begin = 0;
    for (std::size_t at = fewest; at + fewest <= points.size(); ++at) {
      const std::size_t first = std::max(at - std::min(at, jump_points), begin);
      if (at - first < fewest) continue;
      const Points before = points.subspan(first, at - first);
      const Points after = points.subspan(at, std::min(jump_points, points.size() - at));
      const double from = median_offset(before, slope);
      const double to = median_offset(after, slope);
      const double distance = after[after.size() / 2].dub - before[(before.size() - 1) / 2].dub;
      if (std::abs(to - from) <= least_jump + wander * distance) continue;
      at = first + best_boundary(points.subspan(first, before.size() + after.size()), from, to);
      groups.push_back(points.subspan(begin, at - begin));
      begin = at;
    }
    groups.push_back(points.subspan(begin));
  }

  [[nodiscard]] std::size_t best_boundary(Points points, double from, double to) const {
    std::size_t best = 1;
    double cost = 0;
    double least = HUGE_VAL;
    for (std::size_t i = 1; i < points.size(); ++i) {
      const double offset = offset_of(points[i - 1], slope);
      cost += std::abs(offset - from) - std::abs(offset - to);
      if (cost < least) best = i;
      least = std::min(least, cost);
    }
    return best;
  }
};

std::vector<Point> without_outliers(Points points, double slope, double limit) {
  constexpr std::size_t side = 3;
  std::vector<Point> kept;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::size_t first = i - std::min(i, side);
    const double usual =
        median_offset(points.subspan(first, std::min(i + side + 1, points.size()) - first), slope);
    if (std::abs(offset_of(points[i], slope) - usual) <= limit) kept.push_back(points[i]);
  }
  return kept.empty() ? std::vector(points.begin(), points.end()) : kept;
}

// Least squares with one slope for all pieces and an offset for each.
void fit_tempo(AlignmentFit& fit, double guessed_tempo, const Precision& precision) {
  // The guess counts as a measurement too, which matters only if the pieces are very short.
  const double scatter = std::max(fit.scatter, precision.straightness / 4);
  double spread = std::pow(scatter / guessed_tempo_error, 2);
  double product = spread / guessed_tempo;
  double longest = 0;
  for (const Alignment& alignment : fit.alignments) {
    const Point mean = mean_point(alignment.points);
    for (const Point& point : alignment.points) {
      spread += point.weight * (point.dub - mean.dub) * (point.dub - mean.dub);
      product += point.weight * (point.dub - mean.dub) * (point.film - mean.film);
    }
    longest = std::max(longest, alignment.points.back().dub - alignment.points.front().dub);
  }
  fit.tempo = spread / product;
  const Ratio nearest = std::ranges::min(frame_rate_tempos(), {},
                                         [&](Ratio tempo) { return std::abs(tempo.value() - fit.tempo); });
  constexpr double standard_errors = 4;
  const double error = std::abs(nearest.value() - fit.tempo);
  if (error <= standard_errors * scatter / std::sqrt(spread) ||
      error * longest <= 2 * precision.straightness) {
    fit.exact_tempo = nearest;
    fit.tempo = nearest.value();
  }
}

// Douglas and Peucker (1973): keeps the farthest point from each chord until all are near enough.
std::vector<Point> simplified(Points means, const auto& tolerance) {
  std::vector<Point> knots{means.front()};
  std::vector<std::size_t> ends{means.size() - 1};
  for (std::size_t begin = 0; !ends.empty();) {
    const Point& from = means[begin];
    const Point& to = means[ends.back()];
    const double slope = (to.film - from.film) / (to.dub - from.dub);
    std::size_t farthest = begin;
    double most = 0;
    for (std::size_t i = begin + 1; i < ends.back(); ++i) {
      const double excess =
          std::abs(offset_of(means[i], slope) - offset_of(from, slope)) - tolerance(means[i]);
      if (excess > most) farthest = i;
      most = std::max(most, excess);
    }
    if (farthest != begin) {
      ends.push_back(farthest);
    } else {
      knots.push_back(to);
      begin = ends.back();
      ends.pop_back();
    }
  }
  return knots;
}

// The outer knots are means, and lie inside the piece. The drift is taken to go on to its ends.
void extend_to_ends(Alignment& alignment) {
  const auto moved = [](const Point& inner, const Point& outer, double dub) {
    const double share = std::min((dub - inner.dub) / (outer.dub - inner.dub), 2.0);
    return Point{std::lerp(inner.dub, outer.dub, share), std::lerp(inner.film, outer.film, share)};
  };
  std::vector<Point>& knots = alignment.knots;
  knots.front() = moved(knots[1], knots.front(), alignment.points.front().dub - 1);
  knots.back() = moved(knots[knots.size() - 2], knots.back(), alignment.points.back().dub + 1);
}

std::vector<Point> local_means(Points points, const Precision& precision) {
  std::vector<Point> means;
  while (!points.empty()) {
    const std::size_t most =
        std::ssize(points) < 3 * precision.points_per_knot / 2 ? points.size() : precision.points_per_knot;
    std::size_t count = 1;
    while (count < most && points[count].dub - points[0].dub < longest_knot_seconds) ++count;
    means.push_back(mean_point(points.first(count)));
    points = points.subspan(count);
  }
  return means;
}

void fit_knots(Alignment& alignment, double scatter, const Precision& precision) {
  const double slope = 1 / alignment.tempo;
  const Point mean = mean_point(alignment.points);
  const std::vector<Point> means = local_means(alignment.points, precision);
  const auto error = [=](const Point& local) { return scatter / std::sqrt(local.weight); };
  const bool straight = std::ranges::all_of(means, [&](const Point& local) {
    return std::abs(offset_of(local, slope) - offset_of(mean, slope)) <=
           precision.straightness + 3 * error(local);
  });
  alignment.knots = {mean};
  if (straight) return;
  alignment.knots =
      simplified(means, [&](const Point& local) { return precision.straightness / 2 + 2.5 * error(local); });
  extend_to_ends(alignment);
}

void fit_all_knots(AlignmentFit& fit, const Precision& precision) {
  for (Alignment& alignment : fit.alignments) {
    alignment.tempo = fit.tempo;
    fit_knots(alignment, fit.scatter, precision);
  }
}

// The weight of each point as one over its variance, if `scatter` is that of a typical one.
std::vector<Measurement> measurements_of(Points points, double slope, double scatter) {
  const double typical = mean_point(points).weight / static_cast<double>(points.size());
  std::vector<Measurement> all;
  for (const Point& point : points) {
    all.push_back({offset_of(point, slope), point.weight / (typical * scatter * scatter)});
  }
  return all;
}

AlignmentFit fit_steps(Points points, double tempo, std::optional<Ratio> exact, double scatter,
                       const Precision& precision) {
  AlignmentFit fit{tempo, exact, scatter, {}};
  const double slope = 1 / fit.tempo;
  for (const Points group : split_at_plain_jumps(points, slope)) {
    std::vector<std::size_t> ends = find_steps(measurements_of(group, slope, scatter), precision.least_jump);
    ends.push_back(group.size());
    for (std::size_t begin = 0; const std::size_t end : ends) {
      fit.alignments.push_back(
          {fit.tempo,
           {},
           without_outliers(group.subspan(begin, end - begin), slope, precision.straightness + 3 * scatter)});
      begin = end;
    }
  }
  if (!exact) fit_tempo(fit, tempo, precision);
  fit_all_knots(fit, precision);
  return fit;
}

// The squared standard errors of the points, and a price for each number that the fit chose freely.
double misfit_of(const AlignmentFit& fit, Points points, double scatter) {
  constexpr double most_for_one_point = 9;
  double misfit = fit.exact_tempo ? 0 : step_cost;
  for (const Alignment& alignment : fit.alignments)
    misfit += step_cost * static_cast<double>(alignment.knots.size());
  const std::vector<Measurement> measured = measurements_of(points, 1, scatter);
  for (std::size_t i = 0, on = 0; i < points.size(); ++i) {
    while (on + 1 < fit.alignments.size() && fit.alignments[on + 1].points.front().dub <= points[i].dub) ++on;
    const double error = points[i].film - fit.alignments[on].film_at(points[i].dub);
    misfit += std::min(measured[i].weight * error * error, most_for_one_point);
  }
  return misfit;
}

}  // namespace

std::vector<Ratio> frame_rate_tempos() {
  const std::array<Ratio, 5> rates{{{24000, 1001}, {24, 1}, {25, 1}, {30000, 1001}, {30, 1}}};
  std::vector<Ratio> tempos;
  for (const Ratio from : rates) {
    for (const Ratio to : rates) {
      if (std::ranges::find(tempos, to / from) == tempos.end()) tempos.push_back(to / from);
    }
  }
  return tempos;
}

AlignmentFit fit_alignments(std::span<const Point> points, double tempo, const Precision& precision,
                            bool tempo_is_known) {
  const std::vector<Points> coarse = split_at_plain_jumps(points, 1 / tempo);
  AlignmentFit fit;
  fit.scatter = scatter_of(coarse);
  std::vector<double> slopes = local_slopes(coarse, fit.scatter);
  const double slope = slopes.empty() || tempo_is_known ? 1 / tempo : median_of(slopes);
  for (double& other : slopes) other = std::abs(other - slope);

  const JumpFinder jumps{slope, std::max(precision.least_jump, 4 * fit.scatter), 2 * median_of(slopes)};
  std::vector<Points> groups;
  for (const Points group : coarse) jumps.split(group, groups);
  for (const Points group : groups) {
    fit.alignments.push_back(
        {1, {}, without_outliers(group, slope, precision.straightness + 3 * (fit.scatter + jumps.wander))});
  }
  fit.tempo = tempo;
  if (!tempo_is_known) fit_tempo(fit, tempo, precision);
  fit_all_knots(fit, precision);
  return fit;
}

AlignmentFit simplest_fit(std::span<const Point> points, double tempo, const Precision& precision) {
  constexpr double widest_tempo_error = 0.008;
  AlignmentFit best = fit_alignments(points, tempo, precision);
  const double scatter = std::max(best.scatter, precision.straightness);
  double least = misfit_of(best, points, scatter);
  const auto consider = [&](AlignmentFit fit) {
    if (const double misfit = misfit_of(fit, points, scatter); misfit < least) {
      least = misfit;
      best = std::move(fit);
    }
  };
  consider(fit_steps(points, tempo, std::nullopt, scatter, precision));
  for (const Ratio exact : frame_rate_tempos()) {
    if (std::abs(exact.value() / tempo - 1) < widest_tempo_error)
      consider(fit_steps(points, exact.value(), exact, scatter, precision));
  }
  return best;
}

}  // namespace tsm::match
