#pragma once

#include <vector>

#include "match/features/compact_audio.h"

namespace tsm::match {

/// What the level alone says of each moment of a track, against the level of its louder parts.
class Levels {
 public:
  explicit Levels(const CompactAudio& audio);

  /// Whether audio goes on around this time without a pause, as music does and speech does not.
  [[nodiscard]] bool continuous(double seconds) const noexcept;
  /// The same for fainter audio, which may also be the noise of the room in which a voice was recorded.
  [[nodiscard]] bool faintly_continuous(double seconds) const noexcept;
  [[nodiscard]] bool silent(double seconds) const noexcept;
  /// From -1 in a pause to 1 in a word.
  [[nodiscard]] float activity(double seconds) const noexcept;
  /// How many seconds between two times are not silent, or are continuous.
  [[nodiscard]] double sounding_seconds(double from, double to) const noexcept;
  [[nodiscard]] double continuous_seconds(double from, double to) const noexcept;

 private:
  [[nodiscard]] float at(double seconds) const noexcept;
  [[nodiscard]] bool stays_above(float level, double seconds) const noexcept;

  std::vector<float> decibels_;
};

}  // namespace tsm::match
