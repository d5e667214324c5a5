#pragma once

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/aligned.h"
#include "core/fft.h"
#include "support/measures.h"
#include "support/signals.h"
#include "support/streaming.h"
#include "tsm/denoiser.h"

namespace tsm::testing {

inline constexpr int rate = 16000;

inline constexpr DenoiseMethod all_methods[] = {
    DenoiseMethod::automatic, DenoiseMethod::magnitude_subtraction, DenoiseMethod::power_subtraction,
    DenoiseMethod::wiener,    DenoiseMethod::maximum_likelihood,    DenoiseMethod::switching,
    DenoiseMethod::speech};

inline constexpr DenoiseLatency both_latencies[] = {DenoiseLatency::normal, DenoiseLatency::low};

inline DenoiseSettings with_method(DenoiseMethod method) {
  DenoiseSettings settings;
  settings.method = method;
  return settings;
}

inline Samples denoised(const Samples& input, const DenoiseSettings& settings = {}, Format format = {rate, 1},
                        DenoiseLatency latency = DenoiseLatency::normal) {
  Denoiser denoiser(format, settings, latency);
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

/// The part of the audio between two frequencies.
inline Samples band_of(const Samples& samples, double low_hertz, double high_hertz, int sample_rate = rate) {
  const RealFft fft(static_cast<int>(std::bit_ceil(samples.size())));
  AlignedVector<float> padded(samples.begin(), samples.end());
  padded.resize(fft.size());
  AlignedVector<Complex> spectrum(fft.bins());
  fft.forward(padded, spectrum);
  for (int k = 0; k < fft.bins(); ++k) {
    const double hertz = static_cast<double>(k) * sample_rate / fft.size();
    spectrum[k] *= hertz >= low_hertz && hertz <= high_hertz ? 1.0F / fft.size() : 0;
  }
  fft.inverse(spectrum, padded);
  return {padded.begin(), padded.begin() + std::ssize(samples)};
}

/// `gain_at` takes the time in seconds.
template <typename Gain>
Samples shaped(Samples samples, Gain gain_at, int sample_rate = rate) {
  for (std::size_t i = 0; i < samples.size(); ++i)
    samples[i] *= gain_at(static_cast<double>(i) / sample_rate);
  return samples;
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
