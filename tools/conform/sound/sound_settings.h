#pragma once

#include <string>

namespace tsm::conform {

struct SoundSettings {
  bool pitch_follows_speed = false;
  double semitones = 0;
  /// Empty to keep each track's own.
  std::string codec;
};

}  // namespace tsm::conform
