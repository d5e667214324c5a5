#include "support/signals.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>

namespace tsm::testing {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

template <typename Wave>
Samples generate(double seconds, int rate, Wave wave) {
  Samples samples(std::llround(seconds * rate));
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] = static_cast<float>(wave(static_cast<double>(i) / rate));
  }
  return samples;
}

}  // namespace

Samples tone(double hertz, double seconds, int rate, float amplitude) {
  return sweep(hertz, hertz, seconds, rate, amplitude);
}

Samples chord(const std::vector<double>& partials, double seconds, int rate, float amplitude_each) {
  return generate(seconds, rate, [&](double t) {
    double sum = 0;
    for (const double hertz : partials) sum += std::sin(two_pi * hertz * t + hertz);
    return amplitude_each * sum;
  });
}

Samples sweep(double from_hertz, double to_hertz, double seconds, int rate, float amplitude) {
  return generate(seconds, rate, [=](double t) {
    return amplitude * std::sin(two_pi * t * (from_hertz + (to_hertz - from_hertz) * t / (2 * seconds)));
  });
}

Samples noise(double seconds, int rate, unsigned seed, float rms) {
  // Marsaglia's polar method. std::normal_distribution would give other samples with each standard library.
  std::mt19937 random(seed);
  const auto uniform = [&] { return static_cast<float>(random()) * 0x1p-31F - 1; };
  const auto length = static_cast<std::size_t>(std::llround(seconds * rate));
  Samples samples;
  while (samples.size() < length) {
    const float x = uniform();
    const float y = uniform();
    const float square = x * x + y * y;
    if (square > 1 || square == 0) continue;
    const float scale = std::sqrt(-2 * std::log(square) / square);
    samples.push_back(rms * (y * scale));
    samples.push_back(rms * (x * scale));
  }
  samples.resize(length);
  return samples;
}

Samples voice(double pitch_hertz, double seconds, int rate) {
  double phase = 0;
  return generate(seconds, rate, [&](double t) {
    const double pitch = pitch_hertz * std::exp2(0.15 * std::sin(two_pi * 0.8 * t));
    phase += two_pi * pitch / rate;
    const std::complex<double> step = std::polar(1.0, phase);
    std::complex<double> wave = 1;
    double sum = 0;
    for (int harmonic = 1; harmonic * pitch_hertz < 3400; ++harmonic) {
      wave *= step;
      const double hertz = harmonic * pitch;
      std::complex<double> damping = harmonic;
      for (const double formant : {600.0, 1400.0, 2600.0}) {
        damping *= std::complex(1 - hertz * hertz / (formant * formant), 110 * hertz / (formant * formant));
      }
      sum += (wave * std::conj(damping)).real() / std::norm(damping);
    }
    return 0.06 * sum * (0.55 - 0.45 * std::cos(two_pi * 3 * t));
  });
}

Samples hits(const std::vector<double>& times, double seconds, int rate, unsigned seed) {
  Samples samples(std::llround(seconds * rate));
  for (const double time : times) {
    const Samples burst = noise(0.02, rate, seed++, 0.25F);
    const auto start = static_cast<std::size_t>(std::llround(time * rate));
    for (std::size_t i = 0; i < burst.size() && start + i < samples.size(); ++i) {
      samples[start + i] += burst[i] * static_cast<float>(std::exp(-static_cast<double>(i) / (0.003 * rate)));
    }
  }
  return samples;
}

Samples scaled(Samples samples, float gain) {
  for (float& sample : samples) sample *= gain;
  return samples;
}

Samples mixed(Samples a, const Samples& b) {
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) a[i] += b[i];
  return a;
}

Samples interleave(const std::vector<Samples>& channels) {
  Samples frames(channels.size() * channels.front().size());
  for (std::size_t i = 0; i < frames.size(); ++i)
    frames[i] = channels[i % channels.size()].at(i / channels.size());
  return frames;
}

Samples channel_of(const Samples& frames, int channel, int channels) {
  Samples samples(frames.size() / channels);
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] = frames[i * channels + channel];
  return samples;
}

}  // namespace tsm::testing
