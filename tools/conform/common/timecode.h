#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tsm/ratio.h"

namespace tsm::conform {

/// An SMPTE timecode label. It counts a whole number of frames to the second, so at 23.976 and 29.97 fps it
/// runs 0.1 % behind the clock, unless it skips frame numbers to catch up (drop frame).
struct Timecode {
  /// The label's hours, minutes and seconds.
  std::int64_t seconds = 0;
  int frame = 0;
  bool drop_frame = false;
  /// Audio may start within a frame: this share of the frame later.
  double subframe = 0;

  /// hh:mm:ss:ff, with a semicolon or a point before the frame for drop frame.
  static std::optional<Timecode> parse(std::string_view text);
  /// From the count of samples since midnight that Broadcast WAV stores.
  static Timecode from_samples(std::int64_t samples, int sample_rate, Ratio frame_rate, bool drop_frame);

  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::int64_t samples(int sample_rate, Ratio frame_rate) const;
  /// The same second and the same share of it, counted at another rate and without dropping frames.
  [[nodiscard]] Timecode relabelled(Ratio old_rate, Ratio new_rate) const;
};

}  // namespace tsm::conform
