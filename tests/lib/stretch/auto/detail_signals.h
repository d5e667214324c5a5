#pragma once

#include <cmath>
#include <numbers>

#include "support/stretching.h"

// Audio with fine structure in time, which one long window would smear.
namespace tsm::testing::automatic {

inline constexpr double two_pi = 2 * std::numbers::pi;

/// Harmonics `first` to `last` of a note with a vibrato of 50 cents, 6 times a second.
inline Samples vibrato(double pitch, int first, int last, double seconds) {
  Samples note(std::lround(seconds * rate));
  double phase = 0;
  for (std::size_t i = 0; i < note.size(); ++i) {
    phase += two_pi * pitch / rate * (1 + 0.029 * std::sin(two_pi * 6 * static_cast<double>(i) / rate));
    for (int k = first; k <= last; ++k) note[i] += static_cast<float>(0.15 * std::sin(k * phase) / k);
  }
  return note;
}

/// Drums without treble: a tone that falls by `fall` hertz to `hertz` as it decays, at each of `times`.
inline Samples dull_hits(const std::vector<double>& times, double hertz, double fall, double decay_seconds,
                         double seconds) {
  Samples hits(std::lround(seconds * rate));
  for (const double time : times) {
    double phase = 0;
    for (std::size_t start = std::lround(time * rate), i = 0; start + i < hits.size() && i < rate / 2; ++i) {
      const double level = std::exp(-static_cast<double>(i) / rate / decay_seconds);
      phase += two_pi * (hertz + fall * level) / rate;
      hits[start + i] += static_cast<float>(0.4 * level * std::sin(phase));
    }
  }
  return hits;
}

/// 12 ms of 1.5 kHz, which is barely audible in white noise of 0.03.
inline Samples faint_tick() {
  Samples tick = tone(1500, 0.012, rate, 0.03F);
  for (std::size_t i = 0; i < tick.size(); ++i) {
    tick[i] *= static_cast<float>(0.5 - 0.5 * std::cos(two_pi * static_cast<double>(i) / (0.012 * rate)));
  }
  return tick;
}

inline Samples with_ticks(Samples audio, const std::vector<double>& times) {
  const Samples tick = faint_tick();
  for (const double time : times) {
    for (std::size_t i = 0; i < tick.size(); ++i) audio[std::lround(time * rate) + i] += tick[i];
  }
  return audio;
}

/// Noise with next to no power below 2 kHz, like a cymbal or an "s".
inline Samples treble_noise(double seconds, float rms_before) {
  Samples hiss = noise(seconds, rate, 3, rms_before);
  for (int pass = 0; pass < 3; ++pass) {
    for (std::size_t i = hiss.size() - 1; i >= 2; --i) hiss[i] -= hiss[i - 2];
  }
  return hiss;
}

}  // namespace tsm::testing::automatic
