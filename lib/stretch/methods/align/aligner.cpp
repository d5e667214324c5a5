#include "stretch/methods/align/aligner.h"

#include <cmath>
#include <stdexcept>

#include "stretch/methods/align/correlation.h"
#include "stretch/methods/align/zero_crossings.h"

namespace tsm {
namespace {

// The average magnitude difference function.
class AmdfAligner final : public Aligner {
 public:
  explicit AmdfAligner(int longest) : scores_(longest) {}

 private:
  int find(const Search& search) noexcept override {
    const std::span<float> scores = std::span(scores_).first(search.lags);
    std::ranges::fill(scores, 0.0F);
    for (int c = 0; c < search.pattern.channels; ++c) {
      // With the lags innermost the loop vectorises.
      for (int i = 0; i < search.overlap(0); ++i) {
        const float sample = search.pattern[c][i];
        const float* signal = search.signal[c] + i;
        const int lags = std::min(search.lags, search.signal.length - i);
        for (int lag = 0; lag < lags; ++lag) scores[lag] -= std::abs(signal[lag] - sample);
      }
    }
    for (int lag = 0; lag < search.lags; ++lag) scores[lag] /= static_cast<float>(search.overlap(lag));
    return highest_score(scores);
  }

  AlignedVector<float> scores_;
};

// Aligns the highest peak of the pattern with the highest peak of the signal.
class PeakAligner final : public Aligner {
  int find(const Search& search) noexcept override {
    const int channel = loudest_channel(search.pattern);
    const int peak =
        highest_peak(search.pattern[channel], std::min(search.lags, search.overlap(search.lags - 1)));
    return highest_peak(search.signal[channel] + peak, search.lags);
  }
};

}  // namespace

std::unique_ptr<Aligner> make_aligner(Alignment alignment, Format format, int longest) {
  switch (alignment) {
    case Alignment::automatic:
      return std::make_unique<CorrelationAligner>(Alignment::normalised, longest);
    case Alignment::unbiased:
    case Alignment::normalised:
    case Alignment::simplified:
    case Alignment::mean_square:
      return std::make_unique<CorrelationAligner>(alignment, longest);
    case Alignment::amdf:
      return std::make_unique<AmdfAligner>(longest);
    case Alignment::em:
      return make_envelope_aligner(longest);
    case Alignment::mem:
      return make_modified_envelope_aligner(format, longest);
    case Alignment::gls:
      return make_global_local_aligner(longest);
    case Alignment::peak:
      return std::make_unique<PeakAligner>();
  }
  throw std::invalid_argument("there is no such alignment");
}

int highest_score(std::span<const float> scores) noexcept {
  const int middle = static_cast<int>(scores.size() / 2);
  int best = middle;
  float highest = scores[middle];
  for (int lag = 0; lag < static_cast<int>(scores.size()); ++lag) {
    if (scores[lag] < highest) continue;
    if (scores[lag] > highest || std::abs(lag - middle) < std::abs(best - middle)) best = lag;
    highest = scores[lag];
  }
  return best;
}

}  // namespace tsm
