#pragma once

#include <optional>

#include "match/align/alignment_fit.h"
#include "match/features/levels.h"

namespace tsm::match {

/// The parts of a dub that were transferred alike, as one reel or tape is.
struct Reel {
  double tempo = 1;
  /// The same, if it is a ratio of frame rates.
  std::optional<Ratio> exact_tempo = {};
  /// The dub's frequencies over the film's. Nothing if they share no audio.
  std::optional<double> pitch = {};
  /// Whether the dub has the film's waveform.
  bool phase_locked = false;
};

/// All that has been found of the dub in the film.
struct Layout {
  std::vector<Reel> reels;
  /// In rising order of both the dub and the film.
  std::vector<Alignment> alignments;

  /// The index of the reel with the most points.
  [[nodiscard]] std::size_t main_reel() const;
};

/// Finds the music and effects that the two share, at as many speeds as it takes. It is empty if there are
/// none.
Layout match_audio(Track dub, Track film, std::span<const Point> anchors, std::optional<double> likely_tempo);

}  // namespace tsm::match
