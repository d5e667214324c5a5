#pragma once

#include <vector>

#include "input/source.h"
#include "plan/audio_settings.h"

namespace tsm::conform {

/// Which audio tracks the user wants stretched together.
struct GroupChoice {
  /// Numbers of tracks.
  std::vector<std::vector<int>> groups;
  bool all = false;
  /// Whether to guess for the tracks that `groups` does not name.
  bool guess = true;
};

/// What one file gives to an output.
struct Part {
  const Source* source = nullptr;
  Timeline timeline;
  AudioSettings audio;
  /// The numbers of its tracks to take.
  std::vector<int> tracks;
  GroupChoice together{};
  /// Whether to copy its audio wherever the container holds it.
  bool untouched = false;
  /// If not empty: the language of its audio and subtitles, and the title of its audio.
  std::string language{};
  std::string title{};
};

}  // namespace tsm::conform
