#pragma once

#include <array>

#include "analysis/speech/speech_measures.h"

namespace tsm {

enum class Presence {
  /// Nothing but the room.
  quiet,
  /// Far below the speech: the edge of a word if one is near, and otherwise a breath or a clatter.
  faint,
  speech,
};

/// Tells the room from the speaker. It follows the level of both, so neither the volume nor the noise needs
/// to be known, and sound that never rises above its own floor, such as a held chord, is no pause.
class PauseDetector {
 public:
  PauseDetector() { reset(); }

  void reset() noexcept;
  /// Call once for each step of the meter.
  Presence presence(const SpeechMeasures& measures) noexcept;

 private:
  // The floor is the lowest level of the last three seconds or so (Martin 2001): longer than a breath group
  // runs without a dip.
  static constexpr int steps_per_span = 50;
  static constexpr int spans = 6;

  struct Track {
    float smoothed;
    float peak;
    std::array<float, spans> lows;
  };

  std::array<Track, SpeechMeasures::bands> tracks_{};
  float speech_level_ = 0;
  long steps_ = 0;
};

}  // namespace tsm
