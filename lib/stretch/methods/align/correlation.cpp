#include "stretch/methods/align/correlation.h"

#include <cassert>
#include <cmath>

namespace tsm {
namespace {

// The FFT's rounding error scales with the whole excerpt and would dominate a near-silent overlap, so an
// overlap's energy counts as at least this share of the excerpt's.
constexpr double faintest_share = 1e-7;
constexpr double silent_weight = 1e-18;

int fft_size_holding(int frames) {
  double wanted = frames;
  while (fast_fft_size(wanted) < frames) wanted *= 1.1;
  return fast_fft_size(wanted);
}

}  // namespace

CorrelationAligner::CorrelationAligner(Alignment measure, int longest)
    : measure_(measure),
      fft_(fft_size_holding(longest)),
      samples_(fft_.size()),
      pattern_(fft_.bins()),
      signal_(fft_.bins()),
      product_(fft_.bins()),
      scores_(fft_.size()),
      running_sum_(longest + 1),
      pattern_weight_(longest),
      signal_weight_(longest) {}

void CorrelationAligner::transform(std::span<const float> samples, std::span<Complex> spectrum) noexcept {
  std::fill(std::copy(samples.begin(), samples.end(), samples_.begin()), samples_.end(), 0.0F);
  fft_.forward(samples_, spectrum);
}

void CorrelationAligner::correlate(const Search& search) noexcept {
  assert(std::max(search.signal.length, search.pattern.length + search.lags - 1) <= fft_.size());
  const float scale = 1.0F / static_cast<float>(fft_.size());
  std::ranges::fill(product_, Complex{});
  for (int c = 0; c < search.pattern.channels; ++c) {
    transform(search.pattern.row(c), pattern_);
    transform(search.signal.row(c), signal_);
    for (std::size_t bin = 0; bin < product_.size(); ++bin) {
      product_[bin] += scale * multiply(std::conj(pattern_[bin]), signal_[bin]);
    }
  }
  fft_.inverse(product_, scores_);
}

template <typename Size>
void CorrelationAligner::weigh(const Search& search, Size size) noexcept {
  const auto accumulate = [&](Excerpt excerpt) {
    std::fill_n(samples_.begin(), excerpt.length, 0.0F);
    for (int c = 0; c < excerpt.channels; ++c) {
      for (int i = 0; i < excerpt.length; ++i) samples_[i] += size(excerpt[c][i]);
    }
    double sum = 0;
    for (int i = 0; i < excerpt.length; ++i) running_sum_[i + 1] = sum += samples_[i];
    return faintest_share * sum + silent_weight;
  };
  double floor = accumulate(search.pattern);
  for (int lag = 0; lag < search.lags; ++lag) {
    pattern_weight_[lag] = static_cast<float>(running_sum_[search.overlap(lag)] + floor);
  }
  floor = accumulate(search.signal);
  for (int lag = 0; lag < search.lags; ++lag) {
    signal_weight_[lag] =
        static_cast<float>(running_sum_[lag + search.overlap(lag)] - running_sum_[lag] + floor);
  }
}

std::span<const float> CorrelationAligner::scores(const Search& search) noexcept {
  correlate(search);
  const auto square = [](float sample) { return sample * sample; };
  const auto rescale = [&](auto score) {
    for (int lag = 0; lag < search.lags; ++lag) {
      scores_[lag] = score(scores_[lag], pattern_weight_[lag], signal_weight_[lag],
                           static_cast<float>(search.overlap(lag)));
    }
  };
  if (measure_ == Alignment::unbiased) {
    rescale([](float match, float, float, float length) { return match / length; });
  } else if (measure_ == Alignment::simplified) {
    // This measure favours short overlaps. Multiplying by the length corrects that (Dorran 2005).
    weigh(search, [](float sample) { return std::abs(sample); });
    rescale([](float match, float a, float b, float length) { return length * match / (a * b); });
  } else if (measure_ == Alignment::mean_square) {
    weigh(search, square);
    rescale([](float match, float a, float b, float length) { return (2 * match - a - b) / length; });
  } else {
    weigh(search, square);
    rescale([](float match, float a, float b, float) { return match / std::sqrt(a * b); });
  }
  return std::span(scores_).first(search.lags);
}

}  // namespace tsm
