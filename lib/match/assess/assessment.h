#pragma once

#include <span>
#include <vector>

#include "match/join/joins.h"

/// How far a fit can be trusted.
namespace tsm::match {

/// In the film's seconds.
struct Span {
  double begin = 0;
  double end = 0;
};

/// The parts of a piece, longer than a speech, in which nothing is shared.
std::vector<Span> unconfirmed_in(const Piece& piece);

/// The share of the piece's audio that lies outside those.
double confidence_in(const Comparison& comparison, const Piece& piece);

/// Whether the two are releases of one film, and do not only share a logo or a theme.
bool is_same_film(const Comparison& comparison, std::span<const Piece> pieces);

}  // namespace tsm::match
