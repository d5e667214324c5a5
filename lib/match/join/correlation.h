#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "match/align/reels.h"

namespace tsm::match {

/// Measures, band by band, how alike two tracks are in each frame. A voice covers some bands and some
/// frames only, and what is left of the shared audio may be a held note, a transient or mere noise.
class CorrelationMeter {
 public:
  /// Five kinds of feature, of which one has twice the bands.
  static constexpr int bands = 16;
  static constexpr int features = 6 * bands;
  using Correlation = std::array<float, features>;

  CorrelationMeter(const CompactAudio& dub, const CompactAudio& film, const Reel& reel, bool drifts);
  CorrelationMeter(CorrelationMeter&& other) noexcept;
  ~CorrelationMeter();

  /// Learns how the phase differs at each frequency, as between two mixes it may, from a span that
  /// matches.
  void learn_phase(const Alignment& alignment, double film_from, int count);
  /// One for each print_seconds from a time in the film on. The film is read `wrong_by` seconds off the
  /// alignment.
  std::vector<Correlation> measure(const Alignment& alignment, double film_from, int count,
                                   double wrong_by = 0);

 private:
  class Spectra;

  void analyse(const Alignment& alignment, double film, double wrong_by);

  const CompactAudio& dub_;
  const CompactAudio& film_;
  Reel reel_;
  bool uses_phase_;  // not with drift, which is not known well enough around a join
  std::unique_ptr<Spectra> own_;
  std::unique_ptr<Spectra> other_;
  std::vector<float> response_real_;
  std::vector<float> response_imag_;
};

}  // namespace tsm::match
