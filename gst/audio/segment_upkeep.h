#pragma once

#include "timeline/timeline.h"

namespace tsm::gst {

/// Knows whether the segment that was sent last still tells the truth. Times are places in the output.
class SegmentUpkeep {
 public:
  enum class State {
    accurate,
    /// The tempo has changed a moment ago. What is costly downstream waits until it rests.
    settling,
    /// The segment may not say where the output ends.
    outdated,
  };

  void start_segment() { state_ = State::accurate; }
  void note_drift() { state_ = is(State::accurate) ? State::outdated : state_; }
  void note_new_tempo(Nanoseconds placed) {
    state_ = State::settling;
    settles_at_ = placed + settling_time;
  }

  /// True once for each rest of the tempo.
  bool settles_by(Nanoseconds placed) {
    if (!is(State::settling) || placed < settles_at_) return false;
    state_ = State::outdated;
    return true;
  }

  [[nodiscard]] bool is(State state) const { return state_ == state; }

 private:
  // Longer than the steps of a slider or a ramp.
  static constexpr Nanoseconds settling_time = 200 * GST_MSECOND;

  State state_ = State::accurate;
  Nanoseconds settles_at_ = 0;
};

}  // namespace tsm::gst
