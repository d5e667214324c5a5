#pragma once

#include "audio/audio_track.h"

namespace tsm::conform {

/// Which audio tracks the user wants stretched together.
struct GroupChoice {
  /// Numbers of tracks.
  std::vector<std::vector<int>> groups;
  bool all = false;
  /// Whether to guess for the tracks that `groups` does not name.
  bool guess = true;
};

/// Masters carry one mix as several tracks, whose image falls apart if they are stretched apart. This puts
/// each track into one group, and throws a Failure for a choice that cannot be met.
std::vector<std::vector<AudioTrack*>> group_tracks(std::vector<AudioTrack*> tracks,
                                                   const GroupChoice& choice);

}  // namespace tsm::conform
