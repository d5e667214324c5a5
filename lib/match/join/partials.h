#pragma once

#include <array>

#include "match/common/alignment.h"
#include "match/features/compact_audio.h"
#include "match/features/levels.h"

namespace tsm::match {

/// Evidence that two tracks are not in the same scene. A voice can only add to shared music, so a held
/// partial of one track must be in the other too, or be covered there by something louder. One that is
/// missing shows different music. Speech holds few partials, and so shows nothing either way.
class PartialCheck {
 public:
  /// Learns the two mixes' levels from `matching`, a second of the film from each of which is known to match.
  PartialCheck(Track dub, Track film, double pitch, std::span<const Excerpt> matching);

  /// Each runs from 0 for no such partials to 1 for several.
  struct Mismatch {
    std::vector<float> missing;
    /// Those that the other track does not show, whether it could or not.
    std::vector<float> unseen;
  };
  /// For each print_seconds from a time in the film on.
  [[nodiscard]] Mismatch mismatch_along(const Alignment& alignment, double film_from, int count) const;

 private:
  static constexpr int bands = 6;
  struct Side {
    const CompactAudio& audio;
    double step;
    /// By bin: the magnitude below which a peak is hum, or too soft to be sure that both mixes have it.
    std::vector<float> least;
  };
  struct Partial;

  static Side side_of(Track track, double step);
  [[nodiscard]] std::vector<Partial> partials_along(const Alignment& alignment, double film_from,
                                                    int hops) const;
  [[nodiscard]] bool is_missing(const Partial& partial) const;

  std::array<Side, 2> sides_;
  /// By band: the dub's level over the film's, and whether both have the band at all.
  std::array<float, bands> gains_{};
  std::array<bool, bands> usable_{};
};

}  // namespace tsm::match
