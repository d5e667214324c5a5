#pragma once

#include <algorithm>
#include <cmath>

#include "support/measures.h"
#include "support/signals.h"
#include "support/streaming.h"
#include "tsm/denoiser.h"

namespace tsm::testing {

inline constexpr int rate = 16000;

inline constexpr DenoiseMethod all_methods[] = {
    DenoiseMethod::automatic, DenoiseMethod::magnitude_subtraction, DenoiseMethod::power_subtraction,
    DenoiseMethod::wiener,    DenoiseMethod::maximum_likelihood,    DenoiseMethod::switching};

inline DenoiseSettings with_method(DenoiseMethod method) {
  DenoiseSettings settings;
  settings.method = method;
  return settings;
}

inline Samples denoised(const Samples& input, const DenoiseSettings& settings = {},
                        Format format = {rate, 1}) {
  Denoiser denoiser(format, settings);
  return process(denoiser, format.channels, input);
}

inline Samples joined(Samples first, const Samples& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// A voice that speaks for the first 0.6 s of each second.
inline Samples phrases(double seconds, int sample_rate = rate) {
  Samples samples = voice(137, seconds, sample_rate);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double phase = std::fmod(static_cast<double>(i) / sample_rate, 1.0);
    samples[i] *= std::clamp(std::min(phase, 0.6 - phase) / 0.02, 0.0, 1.0);
  }
  return scaled(samples, 0.1F / rms(samples));
}

/// The output's level over the input's, in dB.
inline double change_db(Signal input, Signal output, double from, double to, int sample_rate = rate) {
  return decibels(rms(between(output, from, to, sample_rate)) / rms(between(input, from, to, sample_rate)));
}

/// How much nearer to `clean` the output is than the input, in dB.
inline double improvement_db(Signal clean, Signal input, Signal output, double from, double to) {
  const auto error_of = [&](Signal signal) {
    return error_db(between(clean, from, to, rate), between(signal, from, to, rate));
  };
  return error_of(input) - error_of(output);
}

}  // namespace tsm::testing
