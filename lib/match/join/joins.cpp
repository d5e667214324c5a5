#include "match/join/joins.h"

#include <algorithm>
#include <cmath>

#include "match/join/edge.h"

namespace tsm::match {
namespace {

// A join may lie this far inside the outermost point of an alignment, which may be chance or a repeated bar.
constexpr double inward_seconds = 4;
constexpr double inward_dialogue_seconds = 12;
// Usually one side only lacks something. It takes this much proof that both have something of their own.
constexpr double replacement_cost = 12;
constexpr double shortest_replacement_seconds = 1;
// Different logos are usual at the start and the end, but not logos of the same length to this much.
constexpr double equal_logo_seconds = 0.25;
constexpr double equal_logo_cost = 30;
// A join whose place is known to within this lies in music that a voice masks. Any other is drawn to a pause
// in the dub, by this much evidence.
constexpr double uncertain_join_seconds = 2;
constexpr double pause_preference = 1;
// Where the speed changes, that nothing was cut as well is this much likelier.
constexpr double seamless_preference = 6;
constexpr double shortest_piece_seconds = 0.1;
// The share of a join's probability that lies outside its doubtful span, on each side.
constexpr double join_tail_share = 0.01;

constexpr int at_start = -1;
constexpr int at_end = 1;

// A time in the film at which the alignment surely holds, near one of its ends.
double inner_limit(const Alignment& alignment, int side) {
  const double first = alignment.points.front().dub;
  const double last = alignment.points.back().dub;
  const Point& outermost = side == at_start ? alignment.points.front() : alignment.points.back();
  const double inward = outermost.basis == Basis::anchor     ? 0
                        : outermost.basis == Basis::dialogue ? inward_dialogue_seconds
                                                             : inward_seconds;
  double dub = outermost.dub - side * std::min(inward, (last - first) / 2);
  for (const Point& point : alignment.points) {
    if (point.basis == Basis::anchor && side * (point.dub - dub) > 0) dub = point.dub;
  }
  return alignment.film_at(dub);
}

// Returns where the first piece begins or the last one ends, and how far it is sure.
std::pair<double, double> place_outer_end(EvidenceMeter& meter, const Alignment& alignment, double inner,
                                          int side) {
  const Region whole = meter.tracks().whole();
  const double dub_limit = alignment.film_at(side == at_start ? 0 : whole.dub.end);
  const double film_limit = side == at_start ? 0 : whole.film.end;
  const double outer = side == at_start ? std::max(dub_limit, film_limit) : std::min(dub_limit, film_limit);
  const Edge edge(meter, alignment, side * (outer - inner) > 0 ? inner : outer, outer, side);
  int best = 0;
  for (int step = 0; step <= edge.steps(); ++step) {
    if (edge.reason_to_keep(step) > edge.reason_to_keep(best)) best = step;
  }
  const double cost =
      std::abs(dub_limit - film_limit) < equal_logo_seconds ? equal_logo_cost : replacement_cost;
  const bool foreign = edge.reason_to_keep(best) - edge.reason_to_keep(edge.steps()) > cost &&
                       !edge.dialogue_follows(best, edge.steps());
  const int last = foreign ? edge.cut_near(best) : edge.steps();
  return {foreign ? edge.time_at(last) : outer, edge.time_at(edge.confirmed_until(last))};
}

// Of the distribution whose logarithms are given.
int quantile_of(std::span<const double> logarithms, double share) {
  const double top = std::ranges::max(logarithms);
  std::vector<double> sums;
  for (const double value : logarithms)
    sums.push_back((sums.empty() ? 0 : sums.back()) + std::exp(value - top));
  return static_cast<int>(std::ranges::lower_bound(sums, share * sums.back()) - sums.begin());
}

// The place between two pieces. A step is one of the first piece's edge.
class Join {
 public:
  Join(EvidenceMeter& meter, Piece& before, Piece& after)
      : levels_(meter.tracks().dub_levels),
        before_(before),
        after_(after),
        first_(std::max(inner_limit(before.alignment, at_end), before.begin + shortest_piece_seconds)),
        last_(inner_limit(after.alignment, at_start)),
        ending_(meter, before.alignment, first_,
                std::min(last_, before.alignment.film_at(after.alignment.dub_at(last_))), at_end),
        starting_(meter, after.alignment, last_, resumption(first_), at_start) {}

  void place() {
    if (!place_replacement()) place_point();
  }

 private:
  // The earliest time in the film at which the second piece can begin, if the first ends at `end`.
  [[nodiscard]] double resumption(double end) const {
    return std::max(end, after_.alignment.film_at(before_.alignment.dub_at(end)));
  }
  [[nodiscard]] int resuming_step(int step) const {
    return starting_.step_at(resumption(ending_.time_at(step)));
  }

  void set(double end, double begin, int sure_end, int sure_begin) {
    before_.end = end;
    after_.begin = std::max(begin, resumption(end));
    before_.sure_end = std::min(ending_.time_at(ending_.confirmed_until(sure_end)), end);
    after_.sure_begin = std::max(starting_.time_at(starting_.confirmed_until(sure_begin)), after_.begin);
  }

  bool place_replacement() {
    // The best step at which to resume, among those up to each.
    std::vector<int> best_until{0};
    for (int step = 1; step <= starting_.steps(); ++step) {
      const bool better = starting_.reason_to_keep(step) > starting_.reason_to_keep(best_until.back());
      best_until.push_back(better ? step : best_until.back());
    }
    double as_point = -HUGE_VAL;
    double most = -HUGE_VAL;
    int end = 0;
    for (int step = 0; step <= ending_.steps(); ++step) {
      const double kept = ending_.reason_to_keep(step);
      as_point = std::max(as_point, kept + starting_.reason_to_keep(resuming_step(step)));
      const double both = kept + starting_.reason_to_keep(best_until[resuming_step(step)]);
      if (both > most) end = step;
      most = std::max(most, both);
    }
    if (most - as_point < replacement_cost) return false;
    const int resume = starting_.cut_near(best_until[resuming_step(end)]);
    end = ending_.cut_near(end);
    const int skipped = resuming_step(end) - resume;
    if (skipped * print_seconds < shortest_replacement_seconds ||
        ending_.dialogue_follows(end, std::min(end + skipped, ending_.steps())) ||
        starting_.dialogue_follows(resume, resume + skipped))
      return false;
    set(ending_.time_at(end), starting_.time_at(resume), end, resume);
    return true;
  }

  // Where two pieces of different speeds meet with nothing cut and nothing missing.
  [[nodiscard]] std::optional<double> crossing() const {
    const auto distance = [&](double film) {
      return after_.alignment.film_at(before_.alignment.dub_at(film)) - film;
    };
    Span span{first_, ending_.time_at(ending_.steps())};
    if (distance(span.begin) * distance(span.end) >= 0) return std::nullopt;
    while (span.length() > 1e-6) {
      const double middle = (span.begin + span.end) / 2;
      (distance(middle) * distance(span.begin) > 0 ? span.begin : span.end) = middle;
    }
    return span.begin;
  }

  // How loudly the dub speaks on either side of a join.
  [[nodiscard]] float activity_at(int step) const {
    const double film = ending_.time_at(step);
    return std::max(levels_.activity(before_.alignment.dub_at(film)),
                    levels_.activity(after_.alignment.dub_at(resumption(film))));
  }

  void place_point() {
    std::vector<double> merits;
    for (int step = 0; step <= ending_.steps(); ++step)
      merits.push_back(ending_.total(step) + starting_.total(resuming_step(step)));
    const int earliest = quantile_of(merits, join_tail_share);
    const int latest = quantile_of(merits, 1 - join_tail_share);
    if (const std::optional<double> seam = crossing();
        seam && merits[ending_.step_at(*seam)] + seamless_preference > std::ranges::max(merits)) {
      const int step = ending_.step_at(*seam);
      return set(*seam, *seam, step, resuming_step(step));
    }
    const bool in_music = (latest - earliest) * print_seconds < uncertain_join_seconds;
    for (int step = earliest; step <= latest; ++step) {
      merits[step] = in_music ? ending_.presumed(step) + starting_.presumed(resuming_step(step))
                              : merits[step] - pause_preference * activity_at(step);
    }
    const double end = ending_.time_at(
        earliest + quantile_of(std::span(merits).subspan(earliest, latest - earliest + 1), 0.5));
    set(end, end, earliest, resuming_step(latest));
  }

  const Levels& levels_;
  Piece& before_;
  Piece& after_;
  double first_;
  double last_;
  Edge ending_;
  Edge starting_;
};

}  // namespace

std::vector<Piece> place_joins(EvidenceMeter& meter, std::vector<Alignment> alignments) {
  const Region whole = meter.tracks().whole();
  std::vector<Piece> pieces;
  for (Alignment& alignment : alignments) {
    Piece piece{std::move(alignment)};
    if (pieces.empty()) {
      std::tie(piece.begin, piece.sure_begin) =
          place_outer_end(meter, piece.alignment, inner_limit(piece.alignment, at_start), at_start);
    } else {
      Join(meter, pieces.back(), piece).place();
    }
    const double last =
        std::min(piece.alignment.film_at(piece.alignment.points.back().dub) + 0.5, whole.film.end);
    if (piece.begin + shortest_piece_seconds < last && piece.alignment.dub_at(piece.begin) < whole.dub.end)
      pieces.push_back(std::move(piece));
  }
  if (pieces.empty()) return pieces;
  Piece& last = pieces.back();
  std::tie(last.end, last.sure_end) = place_outer_end(
      meter, last.alignment,
      std::max(inner_limit(last.alignment, at_end), last.begin + shortest_piece_seconds), at_end);
  return pieces;
}

}  // namespace tsm::match
