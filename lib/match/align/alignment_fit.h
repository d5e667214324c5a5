#pragma once

#include <optional>
#include <span>

#include "match/common/alignment.h"
#include "tsm/ratio.h"

namespace tsm::match {

/// What a kind of measurement can tell, in seconds.
struct Precision {
  /// A smaller step of the offset is followed as drift.
  double least_jump;
  /// A piece that stays this close to a straight line is one.
  double straightness;
  /// How many points are averaged to follow drift.
  int points_per_knot;
};

/// Stretchers move each audio by some milliseconds, which is not worth following.
inline constexpr Precision fingerprint_precision{0.028, 0.005, 12};
inline constexpr Precision waveform_precision{0.008, 0.0006, 4};

struct AlignmentFit {
  double tempo = 1;
  /// The same, if it is a ratio of frame rates.
  std::optional<Ratio> exact_tempo;
  /// How far one point typically lies from its neighbours' line, in seconds.
  double scatter = 0;
  std::vector<Alignment> alignments;
};

/// The tempos between any two of 23.976, 24, 25, 29.97 and 30 frames a second.
std::vector<Ratio> frame_rate_tempos();

/// Splits points where their offset jumps, and fits one tempo to all pieces. `tempo` is a first guess, unless
/// it is known.
AlignmentFit fit_alignments(std::span<const Point> points, double tempo, const Precision& precision,
                            bool tempo_is_known = false);

/// Among noisy points, cuts of a few frames pass for another tempo or for drift. Of the fit above and fits
/// with such cuts, at `tempo` or a ratio of frame rates near it, returns the one that explains the points
/// most simply.
AlignmentFit simplest_fit(std::span<const Point> points, double tempo, const Precision& precision);

}  // namespace tsm::match
