#pragma once

#include <optional>
#include <vector>

#include "common/timeline.h"

namespace tsm::conform {

/// Even times for frames whose own are not: because pulldown shows them for two or three fields each (soft
/// telecine), or because FFmpeg gives a time in an MPEG stream to the frame beside the one it is for.
class FrameGrid {
 public:
  struct Frame {
    Time time;
    /// For MPEG-1 and MPEG-2: whether it is shown only after the B-frames that follow it in the file.
    std::optional<bool> reference;
  };

  /// `frames` are in the order of the file. `flagged` says that some ask for a field to be repeated; without
  /// that, only the 3:2 pattern of NTSC is recognised. Nothing unless most frames are such a film.
  static std::optional<FrameGrid> without_pulldown(const std::vector<Frame>& frames, bool flagged);
  /// For frames that are known to have this rate.
  static FrameGrid at_rate(const std::vector<Frame>& frames, Ratio rate);

  [[nodiscard]] Ratio rate() const { return rate_; }
  /// How many frames still do not last as long as that rate says, as at a gap or in true video.
  [[nodiscard]] std::int64_t irregular() const { return irregular_; }
  /// When the first frame and the last one begin.
  [[nodiscard]] TimeSpan span() const { return span_; }
  /// Counted in the order of the file.
  [[nodiscard]] Time time_of(std::size_t frame) const { return times_.at(frame); }

 private:
  FrameGrid(const std::vector<Frame>& frames, const std::vector<std::size_t>& shown, Ratio rate,
            Time widest_spread);

  Ratio rate_;
  std::vector<Time> times_;
  TimeSpan span_{};
  std::int64_t irregular_ = 0;
};

}  // namespace tsm::conform
