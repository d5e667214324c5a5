#pragma once

#include <vector>

#include "declick/classifier/features.h"
#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// Looks for a repeat of a candidate among the errors of prediction, for the features that tell a pulse of a
/// note.
class TwinFinder {
 public:
  TwinFinder(const Sizes& sizes, int max_frames);

  void load(Excerpt& errors) noexcept;
  /// `top` is the candidate's tallest error, and `audio` covers the errors.
  void measure(std::int64_t top, Excerpt& audio, Features& features) noexcept;

 private:
  /// How unlike the audio around two places is.
  [[nodiscard]] float audio_distance(Excerpt& audio, int place, int other) const noexcept;

  int millisecond_;
  /// A place is the start of a millisecond of errors, counted from here.
  std::int64_t first_ = 0;
  int places_ = 0;
  std::vector<float> errors_;
  std::vector<float> energies_;
  std::vector<float> distances_;
};

}  // namespace tsm::declick
