#pragma once

#include "match/join/evidence.h"

namespace tsm::match {

/// The evidence along an alignment, from a time at which it surely holds outwards to where it surely does
/// not. Times are the film's, and a step counts frames from the inner end.
class Edge {
 public:
  /// `outer` lies before `inner` at the start of a piece, where `direction` is -1, and after it at the end.
  Edge(EvidenceMeter& meter, const Alignment& alignment, double inner, double outer, int direction);

  [[nodiscard]] int steps() const noexcept { return static_cast<int>(total_.size()) - 1; }
  [[nodiscard]] double time_at(int step) const noexcept;
  /// The nearest step that there is.
  [[nodiscard]] int step_at(double time) const noexcept;

  /// The sum of all evidence up to a step.
  [[nodiscard]] double total(int step) const noexcept { return total_[step] + hints_[step]; }
  /// The same, if audio is shared all along.
  [[nodiscard]] double presumed(int step) const noexcept { return presumed_[step]; }
  /// The same, if the dub is taken to belong to the film wherever nothing shows otherwise.
  [[nodiscard]] double reason_to_keep(int step) const noexcept { return keep_[step]; }
  /// Whether the dialogue between two steps follows the film's, so that it is the dub whatever its music is.
  [[nodiscard]] bool dialogue_follows(int from, int to) const noexcept;

  /// How far the evidence confirms the alignment, at most up to `limit`.
  [[nodiscard]] int confirmed_until(int limit) const;
  /// Where to cut, given the step up to which keeping is likeliest. It errs on the side of keeping.
  [[nodiscard]] int cut_near(int likeliest) const;

 private:
  double inner_;
  int direction_;
  // Running sums.
  std::vector<double> total_{0};
  std::vector<double> presumed_{0};
  std::vector<double> hints_{0};
  std::vector<double> keep_{0};
  std::vector<double> dialogue_{0};
  /// The dialogue's, a few frames off the alignment.
  std::vector<std::vector<double>> rivals_;
};

}  // namespace tsm::match
