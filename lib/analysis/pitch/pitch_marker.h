#pragma once

#include "analysis/pitch/pitch_tracker.h"

namespace tsm {

struct PitchMark {
  /// In frames of the stream.
  double position = 0;
  /// The period that ends here or, if the audio is not voiced, the even spacing of the marks.
  double period = 0;
  bool voiced = false;
};

/// Sets one mark in each period of voiced audio, where its energy gathers, and evenly spaced marks elsewhere.
class PitchMarker {
 public:
  explicit PitchMarker(Format format, double lowest_hertz = PitchTracker::default_lowest_hertz);

  /// The farthest that one mark lies from the one before.
  [[nodiscard]] int longest_step() const noexcept { return tracker_.longest_period() * 3 / 2 + 1; }
  /// How far next() reads behind the last mark, and ahead of it.
  [[nodiscard]] int reach_behind() const noexcept { return tracker_.reach() + 1; }
  [[nodiscard]] int reach_ahead() const noexcept { return 2 * tracker_.longest_period() + 2; }

  /// Forgets the past, and returns an unvoiced mark at `position`.
  PitchMark start(double position) noexcept;
  PitchMark next(const SampleQueue& input) noexcept;

 private:
  PitchTracker tracker_;
  double unvoiced_step_;
  PitchMark last_;
};

}  // namespace tsm
