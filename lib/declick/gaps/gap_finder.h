#pragma once

#include <optional>
#include <vector>

#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

struct Gap {
  Extent extent;
  /// Not zeros, but what resampling or lossy coding has left of them. Music has such lulls too, so it counts
  /// only if the audio on both sides says that something is missing.
  bool blurred;
};

/// Finds dropouts: short silences that cut into a sound.
class GapFinder {
 public:
  explicit GapFinder(const Sizes& sizes);

  /// The first that starts in `range`.
  [[nodiscard]] std::optional<Gap> find(Track input, Extent range, Extent stream) noexcept;

  /// Where the next run of zeros starts, or else the end of `range`.
  [[nodiscard]] std::int64_t next_silence(Track input, Extent range) const noexcept;

 private:
  [[nodiscard]] std::optional<Extent> find_zeros(Track input, Extent range) noexcept;
  [[nodiscard]] bool zeros_cut_into_audio(Track input, Extent zeros) noexcept;
  [[nodiscard]] std::optional<Extent> find_lull(Track input, Extent range) noexcept;
  [[nodiscard]] std::optional<Extent> lull_from(Track input, std::int64_t start, double quiet_power) noexcept;
  [[nodiscard]] bool recurs(Track input, Extent core, double power) const noexcept;
  [[nodiscard]] bool quiet_is_usual(Extent gap, double quiet_power) noexcept;

  Sizes sizes_;
  Extent stream_;
  int cell_;
  int side_;
  Excerpt audio_;
  Excerpt around_;
};

}  // namespace tsm::declick
