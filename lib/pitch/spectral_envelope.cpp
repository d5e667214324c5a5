#include "pitch/spectral_envelope.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tsm {
namespace {

// Audio without a pitch is measured in slices this wide: narrower than formants lie apart.
constexpr double unvoiced_spacing_hertz = 200;
// More gain than this would only bring up noise where the audio has nothing. In nepers: 26 dB.
constexpr float most_log_gain = 3;
// No formant is steeper than this from one harmonic to the next (22 dB). Beside a pure tone there is only
// noise, which would make the gain flutter.
constexpr float steepest_fall = 2.5F;
constexpr double least_power = 1e-18;

// The power from one place to another, where bin k spans k to k + 1.
double power_within(std::span<const float> power, double from, double to) {
  double sum = 0;
  for (auto bin = static_cast<std::size_t>(from); static_cast<double>(bin) < to; ++bin) {
    const auto start = static_cast<double>(bin);
    sum += power[bin] * (std::min(to, start + 1) - std::max(from, start));
  }
  return sum;
}

}  // namespace

SpectralEnvelope::SpectralEnvelope(Format format, int fft_size)
    : tracker_(format),
      fft_size_(fft_size),
      unvoiced_spacing_(unvoiced_spacing_hertz * fft_size / format.sample_rate) {
  levels_.reserve(fft_size);
}

void SpectralEnvelope::measure(const SampleQueue& input, std::int64_t centre,
                               std::span<const float> power) noexcept {
  const Pitch pitch = tracker_.at(input, centre);
  const auto bins = static_cast<double>(power.size());
  const double spacing =
      std::clamp(pitch.voiced() ? fft_size_ / pitch.period : unvoiced_spacing_, 1.0, bins / 2);
  harmonics_per_bin_ = static_cast<float>(1 / spacing);
  levels_.clear();
  for (int harmonic = 1; (harmonic + 0.5) * spacing + 0.5 <= bins; ++harmonic) {
    const double from = (harmonic - 0.5) * spacing + 0.5;
    const double sum = power_within(power, from, std::min(from + spacing, bins));
    levels_.push_back(std::log(static_cast<float>(sum + least_power)) / 2);
  }
  const auto no_steeper = [](float neighbour, float level) {
    return std::max(level, neighbour - steepest_fall);
  };
  std::partial_sum(levels_.begin(), levels_.end(), levels_.begin(), no_steeper);
  std::partial_sum(levels_.rbegin(), levels_.rend(), levels_.rbegin(), no_steeper);
}

float SpectralEnvelope::log_amplitude(float bin) const noexcept {
  const int last = static_cast<int>(levels_.size()) - 1;
  const float place = std::clamp(bin * harmonics_per_bin_ - 1, 0.0F, static_cast<float>(last));
  const auto below = static_cast<int>(place);
  const float above = levels_[std::min(below + 1, last)];
  return levels_[below] + (above - levels_[below]) * (place - static_cast<float>(below));
}

float SpectralEnvelope::log_gain(float from, float to) const noexcept {
  return std::clamp(log_amplitude(to) - log_amplitude(from), -most_log_gain, most_log_gain);
}

}  // namespace tsm
