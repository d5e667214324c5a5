#pragma once

#include <vector>

#include "core/fft.h"
#include "stretch/methods/splice/tape.h"
#include "tsm/processor.h"

namespace tsm {

/// Splits a moving span of the input into bands with no delay, which add up to the input exactly.
class BandSplitter {
 public:
  /// Borders too near half the sample rate are left out. `span` is the most frames asked for at once.
  BandSplitter(Format format, std::span<const double> borders_hertz, double filter_seconds, int span);

  [[nodiscard]] int bands() const noexcept { return static_cast<int>(bands_.size()); }
  /// How far cover() reads before and after its span.
  [[nodiscard]] int reach_behind() const noexcept { return half_filter_; }
  [[nodiscard]] int reach_ahead() const noexcept { return 2 * half_filter_; }

  void reset() noexcept;
  /// Makes the bands readable from `begin` to `end`.
  void cover(const SampleQueue& input, std::int64_t begin, std::int64_t end) noexcept;
  [[nodiscard]] Readable operator[](int band) const noexcept {
    return {bands_[band], bands_[band].begin(), bands_[band].end()};
  }

 private:
  void split_block(const SampleQueue& input) noexcept;

  int half_filter_;  // also the frames that one transform yields
  RealFft fft_;
  std::vector<AlignedVector<float>> responses_;
  std::vector<SampleQueue> bands_;
  AlignedVector<float> samples_;
  AlignedVector<Complex> spectrum_;
  AlignedVector<Complex> filtered_;
};

}  // namespace tsm
