#include "analysis/speech/speech_measures.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/kernels.h"
#include "core/window.h"

namespace tsm {
namespace {

// Two periods of a low voice, and shorter than a consonant.
constexpr double speech_window_seconds = 0.024;
constexpr double lowest_band_hertz = 125;
constexpr double slice_hertz = 300;
constexpr float least_speech_power = 1e-12F;

float level_of(float power) { return 10 * std::log10(power + least_speech_power); }

// Crossings of the mean, so that a DC offset does not hide them.
int count_crossings(std::span<const float> samples) {
  const float mean = std::reduce(samples.begin(), samples.end()) / static_cast<float>(samples.size());
  int crossings = 0;
  for (std::size_t i = 1; i < samples.size(); ++i)
    crossings += (samples[i - 1] > mean) != (samples[i] > mean);
  return crossings;
}

}  // namespace

SpeechMeter::SpeechMeter(Format format)
    : sample_rate_(format.sample_rate),
      fft_(fast_fft_size(speech_window_seconds * format.sample_rate)),
      window_(hann_window(fft_.size())),
      frame_(fft_.size()),
      spectrum_(fft_.bins()),
      power_(fft_.bins()) {}

void SpeechMeter::reset() noexcept { earlier_shapes_ = {}; }

float SpeechMeter::analyse(const SampleQueue& input, std::int64_t centre) noexcept {
  const int size = fft_.size();
  const std::int64_t start = centre - reach();
  const auto present = static_cast<int>(std::clamp<std::int64_t>(input.end() - start, 0, size));
  std::ranges::fill(power_, 0.0F);
  double weighted_crossings = 0;
  double total_energy = least_speech_power;
  for (int c = 0; c < input.channels(); ++c) {
    std::fill(std::copy_n(input.at(c, start), present, frame_.begin()), frame_.end(), 0.0F);
    kernels::sanitise(frame_.data(), loudest_sample, size);
    const double energy = kernels::dot(frame_.data(), frame_.data(), size);
    weighted_crossings += energy * count_crossings(frame_);
    total_energy += energy;
    kernels::multiply(frame_.data(), window_.data(), frame_.data(), size);
    fft_.forward(frame_, spectrum_);
    for (std::size_t k = 0; k < power_.size(); ++k) {
      power_[k] += spectrum_[k].real() * spectrum_[k].real() + spectrum_[k].imag() * spectrum_[k].imag();
    }
  }
  return static_cast<float>(weighted_crossings / total_energy * sample_rate_ / size);
}

float SpeechMeter::power_between(double low_hertz, double high_hertz) const noexcept {
  const auto bin = [this](double hertz) {
    return power_.begin() + std::min<long>(std::lround(hertz * fft_.size() / sample_rate_), fft_.bins());
  };
  // Half of the spectrum, under a window whose mean square is 3/8.
  const auto size = static_cast<float>(fft_.size());
  return std::reduce(bin(low_hertz), bin(high_hertz)) * 16 / (3 * size * size);
}

float SpeechMeter::compare_shape() noexcept {
  Shape shape{};
  const double low = lowest_band_hertz / 2;
  const float total = power_between(low, low + slices * slice_hertz) + least_speech_power;
  for (int i = 0; i < slices; ++i) {
    shape[i] = std::sqrt(power_between(low + i * slice_hertz, low + (i + 1) * slice_hertz) / total);
  }
  const float cosine = kernels::dot(shape.data(), earlier_shapes_.front().data(), slices);
  std::shift_left(earlier_shapes_.begin(), earlier_shapes_.end(), 1);
  earlier_shapes_.back() = shape;
  return cosine;
}

SpeechMeasures SpeechMeter::measure(const SampleQueue& input, std::int64_t centre) noexcept {
  SpeechMeasures measures;
  measures.crossings_per_second = analyse(input, centre);
  double low = lowest_band_hertz;
  for (float& level : measures.band_levels) {
    level = level_of(power_between(low, 2 * low));
    low *= 2;
  }
  measures.level = level_of(power_between(lowest_band_hertz, low));
  measures.similarity = compare_shape();
  return measures;
}

}  // namespace tsm
