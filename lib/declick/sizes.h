#pragma once

#include <algorithm>

#include "core/format.h"

namespace tsm::declick {

/// The lengths in frames that the stages must agree on.
struct Sizes {
  /// The output is made a millisecond at a time, and the work for a block is spread over this many.
  static constexpr int block_milliseconds = 10;

  Sizes(Format format, double max_gap_seconds)
      : format(format),
        millisecond(frames(0.001)),
        short_order(std::max(std::min(2 * millisecond, 32), 2 * millisecond / 3)),
        highest_short_order(2 * millisecond),
        block(block_milliseconds * millisecond),
        longest_click(3 * millisecond),
        longest_zero_run(std::max(millisecond / 6, 4)),
        surroundings(20 * millisecond),
        longest_gap(frames(max_gap_seconds)),
        latency(std::min(longest_gap + 60 * millisecond, format.sample_rate / 10)),
        history(90 * millisecond) {}

  [[nodiscard]] int frames(double seconds) const noexcept { return frames_in(seconds, format); }

  Format format;
  int millisecond;
  /// Of the model that finds and classifies clicks. It follows the broad shape of the spectrum, and is short
  /// enough that one click does not spoil the errors at the next.
  int short_order;
  /// For audio that fills only a part of the band.
  int highest_short_order;
  /// Clicks are looked for, classified and repaired a block at a time.
  int block;
  /// Scratches on a record last up to about this long.
  int longest_click;
  /// Of those that are filled together when they crowd. A longer run is a gap.
  int longest_zero_run;
  /// On each side of a fault, what it is judged against: a period of the lowest voice.
  int surroundings;
  int longest_gap;
  /// What is at hand after and before the next frame of output.
  int latency;
  int history;
};

}  // namespace tsm::declick
