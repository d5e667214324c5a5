#pragma once

#include <vector>

#include "match/features/compact_audio.h"

namespace tsm::match {

/// What the level alone says of each frame of a track, against the level of its louder parts.
class Levels {
 public:
  explicit Levels(const CompactAudio& audio);

  /// In dB.
  [[nodiscard]] float at(double seconds) const noexcept;
  /// The level that a share of a span stays below.
  [[nodiscard]] float quantile(double from, double to, double share) const;
  /// The power that has this level in dB.
  [[nodiscard]] float power_of(float decibels) const noexcept;
  /// Whether audio goes on around this time without a pause, as music does and speech does not.
  [[nodiscard]] bool continuous(double seconds) const noexcept;
  [[nodiscard]] bool silent(double seconds) const noexcept;
  /// From -1 in a pause to 1 in a word.
  [[nodiscard]] float activity(double seconds) const noexcept;
  /// How many seconds between two times are not silent, or are continuous.
  [[nodiscard]] double sounding_seconds(double from, double to) const noexcept;
  [[nodiscard]] double continuous_seconds(double from, double to) const noexcept;

 private:
  std::vector<float> decibels_;
  float loud_decibels_ = 0;
};

struct Track {
  const CompactAudio& audio;
  const Levels& levels;
};

}  // namespace tsm::match
