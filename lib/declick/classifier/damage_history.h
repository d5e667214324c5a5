#pragma once

#include <array>

namespace tsm::declick {

/// How damaged a channel has been lately: a worn record has many clicks, and a clean one has none.
class DamageHistory {
 public:
  static constexpr int memories = 2;
  static constexpr int tallies = 3;
  static constexpr int count = memories * tallies;

  /// Describes the time before a candidate, and then counts that in. `log_odds` are those of the candidate
  /// alone, and `seconds` is its time in the stream.
  std::array<float, count> add(double log_odds, double seconds) noexcept;

 private:
  /// For each memory: the rates of all candidates, of likely clicks and of certain ones.
  std::array<std::array<double, tallies>, memories> rates_{};
  double last_seconds_ = 0;
};

}  // namespace tsm::declick
