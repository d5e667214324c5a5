#pragma once

#include <array>

#include "analysis/speech/speech_measures.h"

namespace tsm {

enum class Presence {
  /// Background noise only.
  quiet,
  /// Far below the speech: the edge of a word if one is near, and otherwise a breath or a clatter.
  faint,
  speech,
};

/// A voice activity detector. It tracks the noise floor and the speech level, so it needs no threshold.
/// Steady audio with no louder speech before it, such as a held chord, does not count as a pause.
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
