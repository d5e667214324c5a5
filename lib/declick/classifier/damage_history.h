#pragma once

#include <array>

namespace tsm::declick {

/// How damaged a channel has been lately. It lets the classifier be bold on a worn record, where a doubtful
/// candidate is nearly always a click, and careful on clean audio, where it nearly never is.
class DamageHistory {
 public:
  static constexpr int memories = 3;
  static constexpr int tallies = 4;
  /// The rate of each tally in each memory, the stream's age, and the time since the last candidate.
  static constexpr int count = memories * tallies + 2;

  /// Describes the time before a candidate, in dB, and then counts the candidate in. `log_odds` are those of
  /// the candidate alone, and `seconds` is its time in the stream.
  std::array<float, count> add(double log_odds, double seconds) noexcept;
  /// The certain clicks a second, over the longest memory, in dB.
  static constexpr int lasting_damage = memories * tallies - 1;

 private:
  /// Each tally weighs the candidates by their odds against another bar.
  std::array<std::array<double, tallies>, memories> sums_{};
  double last_seconds_ = 0;
};

}  // namespace tsm::declick
