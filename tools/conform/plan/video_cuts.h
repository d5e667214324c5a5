#pragma once

#include "plan/track_setup.h"

namespace tsm::conform {

/// The frames of copied video that a time map leaves.
struct VideoCuts {
  /// For each packet. Empty if all stay.
  std::vector<bool> kept;
  /// The last frame before a cut to the end. Later ones stay if earlier ones are decoded from them.
  Time last_wanted = Time::max();

  [[nodiscard]] bool keeps(std::size_t frame) const { return kept.empty() || kept[frame]; }

  /// Throws a Failure if frames that stay need frames that go.
  static VideoCuts plan(const TrackSetup& setup, Time frame_length);
};

}  // namespace tsm::conform
