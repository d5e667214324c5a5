#pragma once

#include <vector>

#include "match/align/video_match.h"
#include "match/features/levels.h"
#include "match/join/frame_classifier.h"

namespace tsm::match {

/// All that is known of the two tracks. Either the classifier of the audio or the video may be missing.
struct Comparison {
  const CompactAudio& dub;
  const CompactAudio& film;
  Levels dub_levels;
  Levels film_levels;
  FrameClassifier* classifier;
  const VideoMatch* video;
};

/// What one moment says for the dub and the film being in the same scene, as logarithms of likelihood ratios.
struct Evidence {
  /// If the two share audio all along.
  float plain = 0;
  /// Below 0 only where the film has something that the dub should share: dialogue without music is no reason
  /// to drop the dub.
  float kept = 0;
  /// The same, if faint audio should be shared too.
  float strictly_kept = 0;
  /// 1 if neither pauses around here.
  float unbroken = 0;
  /// What levels alone suggest, for where nothing is shared.
  float hint = 0;
};

/// One for each print_seconds of the film from `film_from` on.
std::vector<Evidence> evidence_along(const Comparison& comparison, const Alignment& alignment,
                                     double film_from, int count);

}  // namespace tsm::match
