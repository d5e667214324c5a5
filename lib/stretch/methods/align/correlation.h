#pragma once

#include <vector>

#include "core/fft.h"
#include "stretch/methods/align/aligner.h"

namespace tsm {

/// The measures that follow from the cross-correlation, which the FFT gives for all lags at once: unbiased,
/// normalised and simplified correlation, and the mean square difference.
class CorrelationAligner final : public Aligner {
 public:
  CorrelationAligner(Alignment measure, int longest);

  /// One for each lag, higher for a better fit. Valid until the next search.
  std::span<const float> scores(const Search& search) noexcept;

 private:
  int find(const Search& search) noexcept override { return highest_score(scores(search)); }
  void correlate(const Search& search) noexcept;
  void transform(std::span<const float> samples, std::span<Complex> spectrum) noexcept;
  /// Fills the weights with the size of each side's overlap at each lag.
  template <typename Size>
  void weigh(const Search& search, Size size) noexcept;

  Alignment measure_;
  RealFft fft_;
  AlignedVector<float> samples_;
  AlignedVector<Complex> pattern_;
  AlignedVector<Complex> signal_;
  AlignedVector<Complex> product_;
  AlignedVector<float> scores_;
  std::vector<double> running_sum_;
  AlignedVector<float> pattern_weight_;
  AlignedVector<float> signal_weight_;
};

}  // namespace tsm
