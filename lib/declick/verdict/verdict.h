#pragma once

#include <array>

#include "declick/verdict/cues.h"

namespace tsm::declick {

/// Weighs the cues of a channel's suspects, by two small networks. The first sees one suspect alone. The
/// second also sees what the first made of the recent ones, since a worn record has many clicks and a clean
/// one has none.
class Verdict {
 public:
  /// The natural logarithm of the odds that taking the suspect out does good. `seconds` is its time in the
  /// stream.
  [[nodiscard]] double log_odds(const Cues& cues, double seconds) noexcept;

 private:
  /// For a short and a long memory: the rates of all suspects, of likely clicks and of certain ones.
  std::array<std::array<double, 3>, 2> rates_{};
  double last_seconds_ = 0;
};

}  // namespace tsm::declick
