#pragma once

#include <span>

namespace tsm::declick {

/// Finds the level at which one side of a wave was cut off, by how samples pile up there. It may be anywhere,
/// since audio is often turned down after it has clipped.
class ClipDetector {
 public:
  /// `sign` is 1 for the upper side and -1 for the lower.
  explicit ClipDetector(float sign) : sign_(sign) {}

  /// The magnitude from which this side's samples are clipped, or infinity if none are.
  [[nodiscard]] float threshold(std::span<const float> samples) noexcept;

  /// Takes the other side's level as its own if it has none, since most clipping is even.
  void learn_from(const ClipDetector& other) noexcept;

 private:
  /// How many samples lie within `depth` of `top`, or 0 if they are no pile.
  [[nodiscard]] int pile_size(std::span<const float> samples, float top, float depth,
                              float compared_depth) const noexcept;

  float sign_;
  /// The band in which clipped samples were last seen, where even a lone one is taken for clipped. At first
  /// that is full scale.
  float known_from_ = 0.9999F;
  float known_to_ = 1;
};

}  // namespace tsm::declick
