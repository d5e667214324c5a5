#pragma once

#include <cstdint>

#include "core/aligned.h"
#include "core/sample_queue.h"
#include "tsm/processor.h"

namespace tsm {

struct Pitch {
  /// In frames; 0 if the audio is not voiced.
  double period = 0;
  /// How well the audio repeats, from 0 to 1.
  float clarity = 0;

  [[nodiscard]] bool voiced() const noexcept { return period > 0; }
};

/// Follows the pitch of one voice or instrument by the normalised square difference (McLeod and Wyvill 2005),
/// summed over the channels: first on a decimated copy, then at the full rate.
class PitchTracker {
 public:
  static constexpr double default_lowest_hertz = 55;

  explicit PitchTracker(Format format, double lowest_hertz = default_lowest_hertz);

  /// at() reads this many frames to each side of the centre.
  [[nodiscard]] int reach() const noexcept { return (coarse_.length() / 2 + 2) * decimation_; }
  [[nodiscard]] int longest_period() const noexcept { return (longest_lag_ + 1) * decimation_; }

  void reset() noexcept { last_ = {}; }
  /// The last answer settles doubtful cases, so ask in order of time.
  Pitch at(const SampleQueue& input, std::int64_t centre) noexcept;

 private:
  void decimate(const SampleQueue& input, std::int64_t centre) noexcept;
  /// False if the audio is too faint to judge.
  bool measure_correlation() noexcept;
  [[nodiscard]] Pitch pick_lag() const noexcept;
  [[nodiscard]] double refine(const SampleQueue& input, std::int64_t centre, double period) const noexcept;

  int decimation_;
  int shortest_lag_;
  int longest_lag_;
  AlignedVector<float> low_pass_;
  Rows<float> coarse_;
  AlignedVector<float> energy_before_;
  AlignedVector<float> correlation_;
  Pitch last_;
};

}  // namespace tsm
