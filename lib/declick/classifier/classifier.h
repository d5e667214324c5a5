#pragma once

#include <array>

#include "declick/classifier/features.h"

namespace tsm::declick {

/// Weighs the features of a channel's candidates, by two small networks. The first sees one candidate alone.
/// The second also sees what the first made of the recent ones, since a worn record has many clicks and a
/// clean one has none.
class Classifier {
 public:
  /// The natural logarithm of the odds that taking the candidate out does good. `seconds` is its time in the
  /// stream.
  [[nodiscard]] double log_odds(const Features& features, double seconds) noexcept;

 private:
  /// For a short and a long memory: the rates of all candidates, of likely clicks and of certain ones.
  std::array<std::array<double, 3>, 2> rates_{};
  double last_seconds_ = 0;
};

}  // namespace tsm::declick
