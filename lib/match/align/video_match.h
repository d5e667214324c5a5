#pragma once

#include <optional>

#include "match/align/reels.h"
#include "match/features/thumbnails.h"

namespace tsm::match {

struct VideoMatch {
  AlignmentFit fit;
  /// The same part of the frame in both.
  CellSource dub;
  CellSource film;
  /// How much later the dub's audio lies than its video, in its own seconds.
  double audio_lag = 0;
};

/// Nothing if no video is shared, or if it disagrees with `audio`, the fit of the audio if there is one.
std::optional<VideoMatch> match_video(const Thumbnails& dub, const Thumbnails& film, const Layout* audio);

/// The audio's alignments, carried on and added to by the video's wherever no audio is shared.
std::vector<Alignment> with_video(const std::vector<Alignment>& audio, const VideoMatch& video);

}  // namespace tsm::match
