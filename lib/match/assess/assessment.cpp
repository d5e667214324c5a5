#include "match/assess/assessment.h"

#include <algorithm>
#include <bitset>
#include <cmath>

namespace tsm::match {
namespace {

// A voice may hide the shared audio for this long, and the offset is unlikely to change and change back in
// it.
constexpr double bridged_seconds = 5;
// A point stands for this time on each side.
constexpr double point_reach_seconds = 0.5;

// Episodes share their titles, which are less than this share of the shorter track.
constexpr double ample_share = 0.4;
// A film of talk may share as little as this, if it is spread over most tenths of the shorter track.
constexpr double least_share = 0.04;
constexpr std::size_t least_tenths = 6;
// In points of full weight: a few seconds of clear agreement.
constexpr double least_weight = 1.5;

}  // namespace

std::vector<Span> unconfirmed_in(const Piece& piece) {
  std::vector<Span> stretches;
  double reached = piece.begin;
  const auto confirm = [&](double begin, double end) {
    begin = std::min(begin, piece.end);
    if (begin - reached > bridged_seconds) stretches.push_back({reached, begin});
    reached = std::max(reached, end);
  };
  for (const Point& point : piece.alignment.points) {
    confirm(point.film - point_reach_seconds, point.film + point_reach_seconds);
  }
  confirm(piece.end, piece.end);
  return stretches;
}

double confidence_in(const Comparison& comparison, const Piece& piece) {
  const auto sounding = [&](Span stretch) {
    return comparison.dub_levels.sounding_seconds(piece.alignment.dub_at(stretch.begin),
                                                  piece.alignment.dub_at(stretch.end));
  };
  double unconfirmed = 0;
  for (const Span stretch : unconfirmed_in(piece)) unconfirmed += sounding(stretch);
  return std::max(1 - unconfirmed / std::max(sounding({piece.begin, piece.end}), print_seconds), 0.0);
}

bool is_same_film(const Comparison& comparison, std::span<const Piece> pieces) {
  if (pieces.empty()) return false;
  const double tempo = pieces[0].alignment.tempo;
  const double dub_length = comparison.dub.seconds() / tempo;
  const double film_length = comparison.film.seconds();
  const double shorter = std::min(dub_length, film_length);

  double confirmed = 0;
  // Where both have something of their own, or the film has music that the dub does not.
  double contradicted = 0;
  double weight = 0;
  std::bitset<10> tenths;
  Point last{};
  for (const Piece& piece : pieces) {
    contradicted +=
        std::min((piece.alignment.dub_at(piece.begin) - last.dub) / tempo, piece.begin - last.film);
    last = {piece.alignment.dub_at(piece.end), piece.end};
    confirmed += piece.end - piece.begin;
    for (const auto [begin, end] : unconfirmed_in(piece)) {
      confirmed -= end - begin;
      contradicted += comparison.film_levels.continuous_seconds(begin, end);
    }
    for (const Point& point : piece.alignment.points) {
      weight += point.weight;
      const double share = (dub_length < film_length ? point.dub / tempo : point.film) / shorter;
      tenths.set(static_cast<std::size_t>(std::clamp(10 * share, 0.0, 9.0)));
    }
  }
  contradicted += std::min(dub_length - last.dub / tempo, film_length - last.film);
  if (weight < least_weight || confirmed <= contradicted) return false;
  return confirmed >= ample_share * shorter ||
         (confirmed >= least_share * shorter && tenths.count() >= least_tenths);
}

}  // namespace tsm::match
