#pragma once

#include <algorithm>

#include "core/format.h"

namespace tsm::declick {

/// How deep a model's valleys may go, as a share of the sound's power.
inline constexpr double model_floor = 1e-7;

/// The lengths in frames that the stages must agree on.
struct Sizes {
  Sizes(Format format, double max_gap_seconds)
      : format(format),
        millisecond(frames(0.001)),
        short_order(std::max(std::min(2 * millisecond, 32), 2 * millisecond / 3)),
        block(10 * millisecond),
        longest_click(3 * millisecond),
        surroundings(22 * millisecond),
        longest_gap(frames(max_gap_seconds)),
        search_lead(surroundings + longest_click),
        lookahead(
            std::clamp(longest_gap + 50 * millisecond, 50 * millisecond, format.sample_rate / 10 - block)),
        history(100 * millisecond) {}

  [[nodiscard]] int frames(double seconds) const noexcept { return frames_in(seconds, format); }

  Format format;
  int millisecond;
  /// Of the model that finds and judges clicks. It follows the broad shape of the spectrum, and is short
  /// enough that one click does not spoil the errors at the next.
  int short_order;
  /// The step in which the stream is worked through.
  int block;
  /// Scratches on a record last up to about this long.
  int longest_click;
  /// On each side of a click, what it is judged against: a period of the lowest voice.
  int surroundings;
  int longest_gap;
  /// How far the search runs ahead of the judging, so that the surroundings are already clean.
  int search_lead;
  /// What is at hand after and before the block being mended.
  int lookahead;
  int history;
};

}  // namespace tsm::declick
