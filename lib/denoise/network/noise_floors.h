#pragma once

#include <span>
#include <vector>

#include "core/aligned.h"
#include "denoise/framing.h"

namespace tsm::denoise {

/// Four guesses at the noise in each bin, each of which is right for some kind of audio. The network chooses
/// among them.
class NoiseFloors {
 public:
  enum Kind {
    settled,  // `fast`, averaged over half a second: steady noise between words
    fast,     // Gerkmann and Hendriks (2012): noise that changes
    slow,     // the softest that the bin has been for long: noise under music that never pauses
    valley,   // `settled` without its peaks: noise under held notes
    count
  };

  explicit NoiseFloors(const Framing& framing);

  void reset() noexcept { steps_ = 0; }
  /// Takes the power of one step, and that of the last fifth of a second.
  void add(std::span<const float> power, std::span<const float> held) noexcept;
  /// Until the next add(), every guess is `noise`, as far up as that goes.
  void overrule(std::span<const float> noise) noexcept;

  /// Log2 of the power.
  [[nodiscard]] std::span<const float> operator[](int kind) const noexcept { return levels_[kind]; }
  /// The steps taken since the start, counted up to a minute or so.
  [[nodiscard]] int steps() const noexcept { return steps_; }

 private:
  void follow_fast(std::span<const float> power, std::span<const float> held) noexcept;
  void follow_slow(std::span<const float> held) noexcept;

  int bins_;
  int steps_ = 0;
  Rows<float> levels_;
  std::vector<float> fast_;
  std::vector<float> presence_;  // the recent probability of audio above `fast_`
  std::vector<float> settled_;   // as log2
  std::vector<float> slow_;
  std::vector<float> scratch_;
  std::vector<float> odds_;
};

}  // namespace tsm::denoise
