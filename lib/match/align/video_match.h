#pragma once

#include <optional>

#include "match/align/reels.h"
#include "match/features/thumbnails.h"

namespace tsm::match {

struct VideoMatch {
  AlignmentFit fit;
  /// The same part of the picture in both.
  CellSource dub;
  CellSource film;
  /// How much later the dub's audio lies than its picture, in its own seconds.
  double audio_lag = 0;
};

/// Nothing if no pictures are shared, or if they disagree with `audio`, the fit of the audio if there is one.
std::optional<VideoMatch> match_video(const Thumbnails& dub, const Thumbnails& film, const Layout* audio);

/// The audio's alignments, carried on and added to by the picture's wherever no audio is shared.
std::vector<Alignment> with_video(const std::vector<Alignment>& audio, const VideoMatch& pictures);

}  // namespace tsm::match
