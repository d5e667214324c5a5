#include "match/join/joins.h"

#include <algorithm>
#include <cmath>

namespace tsm::match {
namespace {

// A join may lie this far inside the outermost point of an alignment, which may be chance or a repeated bar.
constexpr double inward_seconds = 4;
// Usually one side only lacks something. It takes this much evidence that both have something of their own.
constexpr double replacement_cost = 15;
constexpr double shortest_replacement_seconds = 1;
// The same for the start and the end, where different logos are usual, but not of the same length to this
// much.
constexpr double logo_cost = 4;
constexpr double equal_logo_cost = 30;
constexpr double equal_logo_seconds = 0.25;
// Shared audio is taken to end where evidence comes more slowly than this for each moment.
constexpr float least_shared = 0.3F;
// Voices hide shared audio for no longer than this. Beyond it there is none, and a join is drawn to a pause
// in the dub by this much evidence.
constexpr double masked_seconds = 6;
constexpr double pause_preference = 1.5;
constexpr double shortest_piece_seconds = 0.1;

// sums[i] is the evidence of the first i moments.
std::vector<double> running_sums(std::span<const Evidence> all, float Evidence::*part, float bias = 0) {
  std::vector<double> sums{0};
  for (const Evidence& evidence : all) sums.push_back(sums.back() + evidence.*part - bias);
  return sums;
}

// Little is lost if a brief stretch is dropped in error, so faint audio is reason enough there.
std::vector<double> reasons_to_keep(std::span<const Evidence> all, double unshared_seconds) {
  constexpr double brief_seconds = 15;
  return running_sums(all, unshared_seconds < brief_seconds ? &Evidence::strictly_kept : &Evidence::kept);
}

// Before and after all that is shared, audio without a pause is most likely a logo.
std::vector<double> reasons_to_keep_an_end(std::span<const Evidence> all, double unshared_seconds) {
  constexpr double logo_evidence = 0.15;
  std::vector<double> sums = reasons_to_keep(all, unshared_seconds);
  const std::vector<double> unbroken = running_sums(all, &Evidence::unbroken);
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] -= logo_evidence * unbroken[i];
  return sums;
}

std::size_t highest(std::span<const double> values) {
  return std::ranges::max_element(values) - values.begin();
}
std::size_t lowest(std::span<const double> values) {
  return std::ranges::min_element(values) - values.begin();
}

// The median of the distribution whose logarithm is given, which is the middle of a flat top.
std::size_t likely_middle(std::span<const double> logarithms) {
  const double top = logarithms[highest(logarithms)];
  std::vector<double> sums;
  for (const double value : logarithms)
    sums.push_back((sums.empty() ? 0 : sums.back()) + std::exp(value - top));
  return std::ranges::lower_bound(sums, sums.back() / 2) - sums.begin();
}

std::pair<std::size_t, std::size_t> plausible_range(std::span<const double> logarithms) {
  constexpr double implausible = 4;
  const double least = logarithms[highest(logarithms)] - implausible;
  std::pair<std::size_t, std::size_t> range{0, logarithms.size() - 1};
  while (logarithms[range.first] < least) ++range.first;
  while (logarithms[range.second] < least) --range.second;
  return range;
}

// Moments lie between the boundaries, which are print_seconds apart from `from` on.
struct Boundaries {
  double from;
  int moments;

  Boundaries(double first, double last)
      : from(first), moments(std::max(static_cast<int>((last - first) / print_seconds), 0)) {}
  [[nodiscard]] double at(std::size_t index) const {
    return from + static_cast<double>(index) * print_seconds;
  }
  [[nodiscard]] double first_moment() const { return from + print_seconds / 2; }
};

enum class Side { start, end };

double inner_limit(const Alignment& alignment, Side side) {
  const double first = alignment.points.front().dub;
  const double last = alignment.points.back().dub;
  const double inward = std::min(inward_seconds, (last - first) / 2);
  return alignment.film_at(side == Side::start ? first + inward : last - inward);
}

double cost_of_logos(double difference_seconds) {
  return std::abs(difference_seconds) < equal_logo_seconds ? equal_logo_cost : logo_cost;
}

void place_start(const Comparison& comparison, Piece& piece) {
  const Boundaries places(std::max(piece.alignment.film_at(0), 0.0),
                          inner_limit(piece.alignment, Side::start));
  const auto evidence = evidence_along(comparison, piece.alignment, places.first_moment(), places.moments);
  const std::vector<double> kept = reasons_to_keep_an_end(
      evidence, places.at(lowest(running_sums(evidence, &Evidence::plain, least_shared))) - places.from);
  const std::size_t start = lowest(kept);
  piece.begin = places.at(kept[start] < -cost_of_logos(piece.alignment.film_at(0)) ? start : 0);
}

void place_end(const Comparison& comparison, Piece& piece) {
  const double last = std::min(piece.alignment.film_at(comparison.dub.seconds()), comparison.film.seconds());
  const Boundaries places(std::max(inner_limit(piece.alignment, Side::end), piece.begin), last);
  const auto evidence = evidence_along(comparison, piece.alignment, places.first_moment(), places.moments);
  const std::vector<double> kept = reasons_to_keep_an_end(
      evidence, last - places.at(highest(running_sums(evidence, &Evidence::plain, least_shared))));
  const std::size_t end = highest(kept);
  const double cost =
      cost_of_logos(piece.alignment.film_at(comparison.dub.seconds()) - comparison.film.seconds());
  piece.end = kept[end] - kept.back() > cost ? places.at(end) : last;
}

// How much of the film the dub lacks if it goes from one alignment to the other at a time in the film.
double missing_at(const Alignment& before, const Alignment& after, double film) {
  return std::max(after.film_at(before.dub_at(film)) - film, 0.0);
}

struct Replacement {
  std::size_t end = 0;
  std::size_t resume = 0;
  /// Over the best join with nothing between the two.
  double gain = 0;
};

Replacement best_replacement(std::span<const double> before, std::span<const double> after) {
  Replacement best{0, 0, -HUGE_VAL};
  double plain = -HUGE_VAL;
  for (std::size_t end = 0, i = 0; i < before.size(); ++i) {
    if (before[i] > before[end]) end = i;
    if (before[end] - after[i] > best.gain) best = {end, i, before[end] - after[i]};
    plain = std::max(plain, before[i] - after[i]);
  }
  best.gain -= plain;
  return best;
}

void place_join(const Comparison& comparison, Piece& before, Piece& after) {
  const double first =
      std::max(inner_limit(before.alignment, Side::end), before.begin + shortest_piece_seconds);
  const double missing = missing_at(before.alignment, after.alignment, first);
  const Boundaries places(first, inner_limit(after.alignment, Side::start) - missing);
  const auto ending = evidence_along(comparison, before.alignment, places.first_moment(), places.moments);
  const auto starting =
      evidence_along(comparison, after.alignment, places.first_moment() + missing, places.moments);
  const auto merits_by = [&](float Evidence::*part) {
    std::vector<double> merits = running_sums(ending, part);
    std::ranges::transform(merits, running_sums(starting, part), merits.begin(), std::minus());
    return merits;
  };
  std::size_t earliest = highest(running_sums(ending, &Evidence::plain, least_shared));
  std::size_t latest = lowest(running_sums(starting, &Evidence::plain, least_shared));

  const double unshared = places.at(latest) - places.at(earliest);
  Replacement join = best_replacement(reasons_to_keep(ending, unshared), reasons_to_keep(starting, unshared));
  if (join.gain < replacement_cost ||
      places.at(join.resume) - places.at(join.end) < shortest_replacement_seconds) {
    std::vector<double> merits = merits_by(&Evidence::plain);
    if (unshared > masked_seconds) {
      const std::vector<double> hints = merits_by(&Evidence::hint);
      const Levels& levels = comparison.dub_levels;
      for (std::size_t i = 0; i < merits.size(); ++i) {
        const float speaking = std::max(levels.activity(before.alignment.dub_at(places.at(i))),
                                        levels.activity(after.alignment.dub_at(places.at(i) + missing)));
        merits[i] += hints[i] - pause_preference * speaking;
      }
    } else {
      std::tie(earliest, latest) = plausible_range(merits);
    }
    join.end = join.resume = likely_middle(merits);
  } else {
    // What told the foreign audio from a masked match also nibbles at the match. So each edge is placed
    // anew, where the evidence falls to this share of that against the foreign audio.
    constexpr double foreign_share = 0.4;
    const auto between = [&](std::span<const Evidence> all, std::size_t end) {
      const std::size_t moments = join.resume - join.end;
      const double foreign = running_sums(all.subspan(join.end, moments), &Evidence::plain).back() /
                             static_cast<double>(moments);
      return running_sums(all.subspan(join.end, end - join.end), &Evidence::plain,
                          static_cast<float>(foreign_share * std::min(foreign, 0.0)));
    };
    const std::size_t resume = join.end + lowest(between(starting, join.resume));
    join.end += highest(between(ending, resume));
    join.resume = resume;
  }
  before.end = places.at(join.end);
  after.begin = before.end + missing_at(before.alignment, after.alignment, before.end);
  if (join.resume > join.end) after.begin = std::max(after.begin, places.at(join.resume) + missing);
  before.sure_end = std::min(before.end, places.at(earliest));
  after.sure_begin = std::max(after.begin, places.at(latest) + missing);
}

}  // namespace

std::vector<Piece> place_joins(const Comparison& comparison, std::vector<Alignment> alignments) {
  std::vector<Piece> pieces;
  for (Alignment& alignment : alignments) {
    Piece piece{std::move(alignment)};
    if (pieces.empty()) {
      place_start(comparison, piece);
    } else {
      place_join(comparison, pieces.back(), piece);
    }
    const double last =
        std::min(piece.alignment.film_at(piece.alignment.points.back().dub), comparison.film.seconds());
    if (piece.begin + shortest_piece_seconds < last + 0.5 &&
        piece.alignment.dub_at(piece.begin) < comparison.dub.seconds()) {
      pieces.push_back(std::move(piece));
    }
  }
  if (!pieces.empty()) place_end(comparison, pieces.back());
  return pieces;
}

}  // namespace tsm::match
