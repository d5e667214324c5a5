#include <gtest/gtest.h>

#include <cmath>

#include "stretch/methods/align/aligner.h"
#include "support/signals.h"

namespace tsm::testing {
namespace {

constexpr int compared = 320;
constexpr int tried_lags = 161;

Excerpt mono_excerpt(const Samples& wave, int first) { return {&wave[first], 0, 1, compared}; }

int lag_by(Alignment alignment, const Search& search) {
  return make_aligner(alignment, {16000, search.pattern.channels}, compared + tried_lags)->best_lag(search);
}

// Equations 2-15 and 5-1 to 5-5 of Dorran (2005), term by term.
double score_by_formula(Alignment alignment, const Search& search, int lag) {
  const int length = search.overlap(lag);
  const auto sum = [&](auto term) {
    double total = 0;
    for (int i = 0; i < length; ++i) total += term(search.pattern[0][i], search.signal[0][lag + i]);
    return total;
  };
  const double match = sum([](double x, double y) { return x * y; });
  switch (alignment) {
    case Alignment::unbiased:
      return match / length;
    case Alignment::normalised:
      return match / std::sqrt(sum([](double x, double) { return x * x; }) *
                               sum([](double, double y) { return y * y; }));
    case Alignment::simplified:
      return length * match / sum([](double x, double) { return std::abs(x); }) /
             sum([](double, double y) { return std::abs(y); });
    case Alignment::amdf:
      return -sum([](double x, double y) { return std::abs(x - y); }) / length;
    case Alignment::mean_square:
      return -sum([](double x, double y) { return (x - y) * (x - y); }) / length;
    default:
      return sum([](double x, double y) { return (x < 0) == (y < 0) ? 1 : -1; }) / length;
  }
}

TEST(Alignments, TheFastFormsFindTheBestLagOfTheirFormulas) {
  using enum Alignment;
  const Samples wave = mixed(voice(140, 0.4, 16000), noise(0.4, 16000, 1, 0.02F));
  for (const Alignment alignment : {unbiased, normalised, simplified, amdf, mean_square, em}) {
    for (int first = 0; first < 5000; first += 613) {
      const Search search{mono_excerpt(wave, first), mono_excerpt(wave, first + 700), tried_lags};
      double best = -1e30;
      for (int lag = 0; lag < tried_lags; ++lag)
        best = std::max(best, score_by_formula(alignment, search, lag));
      EXPECT_NEAR(score_by_formula(alignment, search, lag_by(alignment, search)), best, 1e-5 * std::abs(best))
          << static_cast<int>(alignment);
    }
  }
}

TEST(Alignments, EachFindsThePeriodWhateverTheChannelsDo) {
  constexpr int period = 150;
  const Samples cycle = chord({16000.0 / period, 32000.0 / period, 48000.0 / period}, 0.05, 16000);
  Rows<float> channels(3, 800);
  for (int i = 0; i < 800; ++i) channels[2][i] = -(channels[1][i] = cycle[i]);
  const Search search{Excerpt::of(channels, 2 * period + 61, compared), Excerpt::of(channels, 0, compared),
                      tried_lags};
  for (int alignment = 0; alignment <= static_cast<int>(Alignment::peak); ++alignment) {
    EXPECT_NEAR(lag_by(static_cast<Alignment>(alignment), search), 61, 2) << alignment;
  }
}

TEST(Alignments, TheSecondLookSeesWhatSignsCannot) {
  // Every second cycle is louder, and a little noise moves the crossings.
  Samples wave = tone(400, 0.2, 16000);
  for (std::size_t i = 0; i < wave.size(); ++i) wave[i] *= i / 40 % 2 == 0 ? 1 : 0.4F;
  wave = mixed(wave, noise(0.2, 16000, 2, 0.01F));
  int wrong_by_signs = 0;
  for (int first = 400; first < 2000; first += 80) {
    const Search search{mono_excerpt(wave, first + 20), mono_excerpt(wave, 0), tried_lags};
    EXPECT_NEAR(lag_by(Alignment::mem, search) % 80, 20, 2);
    if (std::abs(lag_by(Alignment::em, search) % 80 - 20) > 2) ++wrong_by_signs;
  }
  EXPECT_GT(wrong_by_signs, 2);
}

}  // namespace
}  // namespace tsm::testing
