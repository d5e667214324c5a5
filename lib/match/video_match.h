#pragma once

#include <optional>

#include "match/alignment_fit.h"
#include "match/thumbnails.h"

namespace tsm::match {

struct PictureMatch {
  AlignmentFit fit;
  /// The same part of the picture in both.
  CellSource dub;
  CellSource film;
  /// How much later the dub's audio lies than its picture, in its own seconds.
  double sound_lag = 0;
};

/// Nothing if no pictures are shared, or if they disagree with `audio`, the fit of the audio if there is one.
std::optional<PictureMatch> match_pictures(const Thumbnails& dub, const Thumbnails& film,
                                           const AlignmentFit* sound);

/// The audio's alignments, carried on and added to by the picture's wherever no sound is shared.
std::vector<Alignment> with_pictures(const std::vector<Alignment>& sound, const PictureMatch& pictures);

}  // namespace tsm::match
