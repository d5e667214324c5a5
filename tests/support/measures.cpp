#include "support/measures.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "core/fft.h"
#include "core/window.h"

namespace tsm::testing {
namespace {

struct Spectrum {
  std::vector<double> power;
  double hertz_per_bin;
};

// The Hann window is squared for side lobes that fall far below anything measured here.
Spectrum spectrum_of(Signal samples, int rate) {
  const RealFft fft(static_cast<int>(2 * std::bit_ceil(samples.size())));
  const auto window = hann_window(static_cast<int>(samples.size()));
  AlignedVector<float> padded(fft.size());
  for (std::size_t i = 0; i < samples.size(); ++i) padded[i] = samples[i] * window[i] * window[i];
  AlignedVector<Complex> bins(fft.bins());
  fft.forward(padded, bins);
  Spectrum spectrum{{}, static_cast<double>(rate) / fft.size()};
  for (const Complex bin : bins) spectrum.power.push_back(std::norm(bin) + 1e-30);
  return spectrum;
}

}  // namespace

Signal between(Signal samples, double from, double to, int rate) {
  const auto first = static_cast<std::size_t>(std::llround(from * rate));
  const auto end = static_cast<std::size_t>(std::llround(to * rate));
  if (first >= end || end > samples.size()) throw std::out_of_range("the signal has no such part");
  return samples.subspan(first, end - first);
}

double decibels(double amplitude_ratio) { return 20 * std::log10(amplitude_ratio + 1e-20); }

double rms(Signal samples) {
  double sum = 0;
  for (const double sample : samples) sum += sample * sample;
  return std::sqrt(sum / static_cast<double>(samples.size()));
}

double peak(Signal samples) {
  double most = 0;
  for (const double sample : samples) most = std::max(most, std::abs(sample));
  return most;
}

bool all_finite(Signal samples) {
  return std::all_of(samples.begin(), samples.end(), [](float sample) { return std::isfinite(sample); });
}

double error_db(Signal expected, Signal actual) {
  if (expected.size() != actual.size()) throw std::invalid_argument("the signals differ in length");
  std::vector<float> difference(expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i) difference[i] = actual[i] - expected[i];
  return decibels(rms(difference) / rms(expected));
}

double sharpest_bend(Signal samples) {
  double most = 0;
  for (std::size_t i = 2; i < samples.size(); ++i) {
    most = std::max(most, std::abs(samples[i] - 2.0 * samples[i - 1] + samples[i - 2]));
  }
  return most;
}

double dominant_hertz(Signal samples, int rate) {
  const auto [power, hertz_per_bin] = spectrum_of(samples, rate);
  const auto top = std::max_element(power.begin() + 1, power.end() - 1);
  const double below = std::log(top[-1] / *top);
  const double above = std::log(top[1] / *top);
  return (static_cast<double>(top - power.begin()) + 0.5 * (below - above) / (below + above)) * hertz_per_bin;
}

double amplitude_at(Signal samples, double hertz, int rate) {
  const auto window = hann_window(static_cast<int>(samples.size()));
  std::complex<double> sum;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double angle = 2 * std::numbers::pi * hertz * static_cast<double>(i) / rate;
    sum += static_cast<double>(samples[i] * window[i]) * std::polar(1.0, angle);
  }
  return 4 * std::abs(sum) / static_cast<double>(samples.size());
}

double spurious_db(Signal samples, const std::vector<double>& partials, double width_hertz, int rate) {
  const Spectrum spectrum = spectrum_of(samples, rate);
  double total = 0;
  double rest = 0;
  for (std::size_t bin = 0; bin < spectrum.power.size(); ++bin) {
    const double hertz = static_cast<double>(bin) * spectrum.hertz_per_bin;
    const auto near = [&](double partial) { return std::abs(partial - hertz) <= width_hertz; };
    total += spectrum.power[bin];
    if (std::none_of(partials.begin(), partials.end(), near)) rest += spectrum.power[bin];
  }
  return decibels(std::sqrt(rest / total));
}

}  // namespace tsm::testing
