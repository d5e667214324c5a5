#pragma once

#include <optional>
#include <vector>

#include "common/timeline.h"

namespace tsm::conform {

/// Soft telecine: a film whose frames are shown for two or three fields each, to fill a video rate.
class Pulldown {
 public:
  /// `times` are those of all frames, in any order. `flagged` says that some ask for a field to be repeated;
  /// without that, only the 3:2 pattern of NTSC is recognised. Nothing if most frames are no such film.
  static std::optional<Pulldown> find(std::vector<Time> times, bool flagged);

  [[nodiscard]] Ratio film_rate() const { return rate_; }
  /// How many frames do not last as long as that rate says, as in a part that is true video.
  [[nodiscard]] std::int64_t irregular() const;
  /// The time that a frame has when all last equally long, within a field or so of its own.
  [[nodiscard]] Time even_time(Time time) const;

 private:
  Pulldown(std::vector<Time> times, Ratio rate);

  Ratio rate_;
  std::vector<Time> times_;
  std::vector<Time> even_times_;
};

}  // namespace tsm::conform
