#pragma once

#include <optional>

#include "declick/sizes.h"
#include "declick/track.h"

namespace tsm::declick {

/// A peak that overflowed, and the whole range of the converter, which is to be added to it.
struct Wrap {
  Extent extent;
  double offset;
};

/// Finds the peaks of one channel that passed full scale and came back in from the other side. Full scale may
/// be at any level, since the audio may have been turned down since.
class Unwrapper {
 public:
  /// How far past a frame it reads.
  static constexpr int lookahead_milliseconds = 1;

  explicit Unwrapper(const Sizes& sizes);

  /// Takes the next frame. Returns the peak that ends just before it, if any.
  std::optional<Wrap> add(Track received, std::int64_t frame) noexcept;

 private:
  /// Whether several peaks have wrapped at this level, so that less proof is needed of the next.
  [[nodiscard]] bool is_wrapping() const noexcept;
  /// The share of the second differences' energy that is left, at the worse jump, if the run is moved back.
  [[nodiscard]] double kink_left(Track received, Extent run, double sign) const noexcept;
  /// Whether the audio around the run is neither loud hiss nor a square wave, which jump by themselves.
  [[nodiscard]] bool is_calm_around(Track received, Extent run) const noexcept;
  [[nodiscard]] bool is_wrap(Track received, Extent run, double sign) const noexcept;
  /// The distance between the two rails.
  double measure_range(Track received, Extent run, double sign) noexcept;

  int millisecond_;
  double peak_kept_;
  /// The highest recent magnitude, which in wrapped audio is just under full scale.
  double peak_ = 0;
  /// The last jump, unless it ended a peak, and the side that it left: 1, -1, or else 0.
  std::int64_t jump_ = 0;
  double jump_sign_ = 0;
  /// The highest magnitude beside the jumps of the peaks found so far, and their number.
  double rail_ = 0;
  double wraps_ = 0;
  std::int64_t last_wrap_ = 0;
};

}  // namespace tsm::declick
