#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "gstreamer.h"

// The tests' common audio: loud beeps over a quiet tone, at a rate that keeps them quick.
namespace tsm::testing {

inline constexpr int test_rate = 16000;
inline constexpr AudioFormat mono{GST_AUDIO_FORMAT_F32, test_rate, 1};
inline constexpr double tone_hertz = 440;

/// Each beep swells and fades around its time, so that its middle is plain at any speed and in reverse.
inline Samples beeps(const std::vector<double>& times, double length) {
  constexpr int half_length = test_rate / 25;
  Samples sound = tone(tone_hertz, length, test_rate, 0.05F);
  for (const double time : times) {
    for (int i = -half_length; i < half_length; ++i) {
      const double swell = 0.4 + 0.4 * std::cos(std::numbers::pi * i / half_length);
      sound.at(std::lround(time * test_rate) + i) +=
          static_cast<float>(swell * std::sin(2 * std::numbers::pi * 2000 * i / test_rate));
    }
  }
  return sound;
}

/// The middle of each beep's power, in seconds from the first sample.
inline std::vector<double> beep_times(const Samples& sound) {
  std::vector<double> times;
  double last_loud = -1;
  double power = 0;
  for (std::size_t i = 0; i < sound.size(); ++i) {
    if (std::abs(sound[i]) < 0.15F) continue;
    const double time = static_cast<double>(i) / test_rate;
    if (time - last_loud > 0.04) {
      times.push_back(time);
      power = 0;
    }
    power += sound[i] * sound[i];
    times.back() += (time - times.back()) * sound[i] * sound[i] / power;
    last_loud = time;
  }
  return times;
}

}  // namespace tsm::testing
