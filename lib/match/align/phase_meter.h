#pragma once

#include <vector>

#include "core/aligned.h"
#include "core/fft.h"
#include "match/common/alignment.h"
#include "match/features/compact_audio.h"

namespace tsm::match {

/// Cross-correlation in which each cell counts alike: the phase transform of Knapp and Carter (1976), frame
/// by frame so that the gaps between words count in full.
class PhaseMeter {
 public:
  static constexpr double window_seconds = 1.056;

  struct Peak {
    /// How much later the dub's audio lies in the film than was assumed, in seconds.
    double offset = 0;
    /// The tempo at which the waveforms stay in step, to about 0.03 %.
    double tempo = 1;
    /// A standard score.
    float score = 0;
  };

  PhaseMeter(const CompactAudio& dub, const CompactAudio& film);

  /// Compares the window around a point that is good to 24 ms, with a tempo that is good to 0.2 %.
  Peak measure(const Point& at, double tempo);

 private:
  void add_frame(int start);

  const CompactAudio& dub_;
  const CompactAudio& film_;
  RealFft fft_;
  AlignedVector<float> window_;
  AlignedVector<float> frame_;
  std::vector<float> dub_samples_;
  std::vector<float> film_samples_;
  AlignedVector<Complex> cross_;
  AlignedVector<Complex> dub_spectrum_;
  AlignedVector<Complex> film_spectrum_;
  Rows<float> correlations_;  // of each part of the window, with lag 0 in the middle
};

}  // namespace tsm::match
