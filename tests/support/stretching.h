#pragma once

#include <algorithm>

#include "support/measures.h"
#include "support/streaming.h"
#include "tsm/stretcher.h"

// Helpers for the tests of the default method's quality.
namespace tsm::testing::automatic {

inline constexpr int rate = 48000;

inline StretchSettings at_tempo(double tempo, bool low_latency = false) {
  StretchSettings settings;
  settings.tempo = Ratio(tempo);
  settings.low_latency = low_latency;
  return settings;
}

inline Samples stretched(const Samples& input, double tempo, int channels = 1) {
  Stretcher stretcher({rate, channels}, at_tempo(tempo));
  return process(stretcher, channels, input);
}

inline Samples one_after_another(const std::vector<Samples>& parts) {
  Samples whole;
  for (const Samples& part : parts) whole.insert(whole.end(), part.begin(), part.end());
  return whole;
}

// In dB: the highest over the lowest amplitude of a partial, over windows of 0.1 s.
inline double ripple_db(Signal samples, double hertz) {
  std::vector<double> levels;
  for (std::size_t at = 0; at + rate / 10 <= samples.size(); at += rate / 40) {
    levels.push_back(amplitude_at(samples.subspan(at, rate / 10), hertz, rate));
  }
  const auto [lowest, highest] = std::ranges::minmax(levels);
  return decibels(highest / lowest);
}

inline double crest_db(Signal samples) {
  double sum = 0;
  const std::size_t window = rate / 50;
  const std::size_t count = samples.size() / window;
  for (std::size_t i = 0; i < count; ++i) {
    sum += decibels(peak(samples.subspan(i * window, window)) / rms(samples.subspan(i * window, window)));
  }
  return sum / static_cast<double>(count);
}

}  // namespace tsm::testing::automatic
