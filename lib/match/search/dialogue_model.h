#pragma once

#include <array>

#include "match/common/alignment.h"
#include "match/features/fingerprint.h"
#include "match/features/phrases.h"

namespace tsm::match {

/// Dubbed lines start and stop with the original's. A score is the logarithm of how much likelier the dub's
/// timing is if it follows the film at a place than if the two are unrelated.
class DialogueModel {
 public:
  DialogueModel(std::vector<Phrase> dub, std::span<const Phrase> film, double film_seconds);

  /// The dub's phrases that begin within a span.
  [[nodiscard]] std::span<const Phrase> phrases_in(Span dub) const;

  /// The scores of a phrase if it begins at a time in the film, and at each lag_seconds after that.
  void score(const Phrase& phrase, double tempo, double film, std::span<float> scores) const;
  [[nodiscard]] float score(const Phrase& phrase, const Alignment& alignment) const;
  /// The same, spread over frames of print_seconds, the first of which begins at `film_from`.
  [[nodiscard]] std::vector<float> scores_along(const Alignment& alignment, double film_from,
                                                int count) const;

 private:
  // For each lag_seconds of the film.
  using Table = std::vector<float>;
  // The tables for a dub's edge next to a short pause and next to a long one.
  using EdgeTables = std::array<Table, 2>;

  static float value_at(const Table& table, std::ptrdiff_t index) noexcept;

  std::vector<Phrase> dub_;
  EdgeTables onsets_;
  EdgeTables ends_;
  // Running sums of the scores for a dub that speaks, and for one that pauses.
  Table speaking_;
  Table pausing_;
};

}  // namespace tsm::match
