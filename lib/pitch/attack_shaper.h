#pragma once

#include <array>
#include <cstdint>

#include "core/fft.h"
#include "core/sample_queue.h"
#include "tsm/processor.h"

namespace tsm {

/// Works out what to add to an attack so that, once resampled, its treble has the length and the power that
/// it has now.
class AttackShaper {
 public:
  explicit AttackShaper(Format format);

  /// The change is this many frames long, and starts lead() before the attack.
  [[nodiscard]] int length() const noexcept { return cells * cell_; }
  [[nodiscard]] int lead() const noexcept { return cells_of_lead * cell_; }
  /// shape() reads this many frames past both ends of the change.
  [[nodiscard]] int margin() const noexcept { return static_cast<int>(high_pass_.size()) / 2; }

  /// Returns false, with no change to add, if the audio is no short attack.
  bool shape(const SampleQueue& input, std::int64_t start, float factor) noexcept;
  [[nodiscard]] const Rows<float>& change() const noexcept { return treble_; }

 private:
  // Cells are half a millisecond long. A click is over within 20 ms, and a slower decay hardly changes.
  static constexpr int cells = 40;
  static constexpr int cells_of_lead = 3;
  using Curve = std::array<float, cells>;

  [[nodiscard]] Curve cell_powers() const noexcept;
  static Curve falling_envelope(const Curve& power) noexcept;
  float share_below(float share_of_band) noexcept;
  void apply(const Curve& gains) noexcept;

  int cell_;
  AlignedVector<float> high_pass_;
  Rows<float> treble_;
  RealFft fft_;
  AlignedVector<Complex> spectrum_;
};

}  // namespace tsm
