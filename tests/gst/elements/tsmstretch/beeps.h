#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "gstreamer.h"

// The tests' common sound: short loud beeps over a quiet tone, at a rate that keeps them quick.
namespace tsm::testing {

inline constexpr int test_rate = 16000;
inline constexpr SoundFormat mono{GST_AUDIO_FORMAT_F32, test_rate, 1};
inline constexpr double tone_hertz = 440;

inline Samples beeps(const std::vector<double>& times, double length) {
  Samples sound = tone(tone_hertz, length, test_rate, 0.05F);
  for (const double time : times) {
    const auto first = static_cast<std::size_t>(std::lround(time * test_rate));
    for (std::size_t i = 0; i < test_rate / 50 && first + i < sound.size(); ++i) {
      const double t = static_cast<double>(i) / test_rate;
      sound[first + i] +=
          static_cast<float>(0.8 * std::exp(-t / 0.005) * std::cos(2 * std::numbers::pi * 2000 * t));
    }
  }
  return sound;
}

/// When each beep starts, in seconds from the first sample.
inline std::vector<double> beep_times(const Samples& sound) {
  std::vector<double> times;
  double last_loud = -1;
  for (std::size_t i = 0; i < sound.size(); ++i) {
    if (std::abs(sound[i]) < 0.15F) continue;
    const double time = static_cast<double>(i) / test_rate;
    if (time - last_loud > 0.05) times.push_back(time);
    last_loud = time;
  }
  return times;
}

}  // namespace tsm::testing
