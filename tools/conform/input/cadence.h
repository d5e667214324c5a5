#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>

#include "common/libav.h"

namespace tsm::conform {

/// How far rounding may have moved a frame's time against another's. Any film may have passed through
/// Matroska, which rounds to milliseconds; ticks so long that they count frames are exact.
Time rounding_of_times(AVRational time_base, Time interval);

/// Learns a video track's frame rate from its timestamps, because headers often round it or are wrong.
class Cadence {
 public:
  struct Rate {
    /// The rate of most frames or, where none rules, the mean.
    Ratio packets_per_second;
    /// How many frames do not last as long as that rate says.
    std::int64_t irregular = 0;
    bool variable = false;
  };

  /// Takes presentation times in the order of the file. Returns false if one lies further back than the
  /// reordering of frames explains.
  bool add(std::int64_t pts);
  /// Nothing for a single frame whose header names no rate.
  std::optional<Rate> finish(const AVStream& stream);

  /// The most frames that come before another in the file and after it on the screen.
  [[nodiscard]] int reorder_depth() const { return reorder_depth_; }

 private:
  void settle_oldest();

  std::deque<std::int64_t> recent_;
  std::optional<std::int64_t> settled_;
  /// How often each distance between frames occurs, in ticks.
  std::map<std::int64_t, std::int64_t> intervals_;
  int reorder_depth_ = 0;
};

}  // namespace tsm::conform
