#include "stretch/methods/spectral/spectral_expander.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tsm {
namespace {

// Ferreira's model of the sine window's main lobe is cos(pi * 2 * bins / width) to the power 1.5, and a
// steady partial has a width of 6.
constexpr float steady_width = 6;
constexpr float widest_peak = 24;
// A bin this far below its peak (20 dB) may sit in a null of the window, where its phase means nothing.
constexpr float null_power_share = 0.01F;
// Such a null would also make the extrapolated slopes beyond it grow without bound.
constexpr float most_slope_gain = 2;
// Power of -200 dBFS.
constexpr float faintest_peak = 1e-20F;

float lobe_height(float bins, float width) {
  const float cosine = std::max(0.0F, std::cos(std::numbers::pi_v<float> * 2 * bins / width));
  return cosine * std::sqrt(cosine);
}

Complex phasor_of_angle(double radians) { return Complex(std::polar(1.0, radians)); }

void fill_sine_window(std::span<float> window) {
  const double step = std::numbers::pi / static_cast<double>(window.size());
  for (std::size_t i = 0; i < window.size(); ++i)
    window[i] = static_cast<float>(std::sin(step * (static_cast<double>(i) + 0.5)));
}

// How far above its bin's number a steady partial lies, from 0 to 1. Exact for the sine window.
float fraction_of_bin(float below, float above) {
  return 4 * above /
         (below + 3 * above + std::sqrt(below * below + 14 * below * above + above * above) + 1e-18F);
}

// Fills a hole with side lobes that go on falling as the window's do, from a bin `distance` from its peak.
void continue_side_lobes(std::span<Complex> spectrum, int peak, int distance, int factor, Complex lobe) {
  if (std::abs(distance) < 2) return;
  const int step = distance > 0 ? 1 : -1;
  for (int farther = distance + step; std::abs(farther) <= factor * std::abs(distance); farther += step) {
    if (peak + farther < 0 || peak + farther >= std::ssize(spectrum)) return;
    const float nearness = static_cast<float>(distance) / static_cast<float>(farther);
    lobe = -lobe;
    spectrum[peak + farther] += lobe * nearness * nearness;
  }
}

}  // namespace

SpectralExpander::SpectralExpander(int channels, int size)
    : fft_(size),
      half_bin_down_(size),
      window_(size),
      to_centre_(size / 2),
      long_window_(most_factor * size),
      half_frame_later_(most_factor * size / 2),
      channel_mix_(channels),
      before_fft_(size),
      after_fft_(size),
      spectra_(channels, size / 2),
      power_(size / 2),
      shape_(size / 2),
      finder_(size / 2),
      expanded_(channels, most_factor * size / 2) {
  fill_sine_window(window_);
  for (int i = 0; i < size; ++i) half_bin_down_[i] = phasor_of_angle(-std::numbers::pi * i / size);
  for (int bin = 0; bin < size / 2; ++bin) {
    to_centre_[bin] =
        phasor_of_angle(std::numbers::pi * (bin + 0.5) * (size - 1) / size) * (2 / static_cast<float>(size));
  }
  // The phase that is multiplied must come from the same downmix in every frame. In this downmix, neither
  // in-phase nor opposite-phase channels cancel.
  for (int c = 0; c < channels; ++c) channel_mix_[c] = phasor_of_angle(c) / static_cast<float>(1 + c);
}

void SpectralExpander::set_factor(int factor) noexcept {
  if (factor == factor_) return;
  factor_ = factor;
  const int length = factor * size();
  fill_sine_window(std::span(long_window_).first(length));
  for (int bin = 0; bin < length / 2; ++bin)
    half_frame_later_[bin] = phasor_of_angle(std::numbers::pi * (bin + 0.5) / length);
}

void SpectralExpander::expand(const SampleQueue& input, std::int64_t centre, Rows<float>& output) noexcept {
  for (int c = 0; c < spectra_.count(); ++c) {
    analyse(input.at(c, centre - size() / 2), spectra_[c]);
    std::fill_n(expanded_[c].begin(), factor_ * size() / 2, Complex{});
  }
  sum_power(spectra_, power_);
  for (const SpectralPeak& peak : finder_.find(power_, PeakBorder::valley)) move_peak(peak);
  for (int c = 0; c < spectra_.count(); ++c) synthesise(expanded_[c].first(factor_ * size() / 2), output[c]);
}

void SpectralExpander::analyse(const float* wave, std::span<Complex> spectrum) noexcept {
  for (int i = 0; i < size(); ++i) before_fft_[i] = half_bin_down_[i] * (window_[i] * wave[i]);
  fft_.forward(before_fft_, after_fft_);
  for (std::size_t bin = 0; bin < spectrum.size(); ++bin)
    spectrum[bin] = multiply(after_fft_[bin], to_centre_[bin]);
}

void SpectralExpander::move_peak(const SpectralPeak& peak) noexcept {
  if (power_[peak.bin] < faintest_peak) return;
  // A peak at either end of the spectrum stays at that end.
  const bool at_top = peak.end == peak.bin + 1 && peak.end == spectra_.length();
  if (factor_ == 1 || peak.bin == 0 || at_top) {
    const int move = at_top ? (factor_ - 1) * spectra_.length() : 0;
    for (int c = 0; c < spectra_.count(); ++c) {
      for (int bin = peak.begin; bin < peak.end; ++bin) expanded_[c][bin + move] += spectra_[c][bin];
    }
    return;
  }
  const float fraction = fraction_of_bin(std::sqrt(power_[peak.bin - 1]), std::sqrt(power_[peak.bin + 1]));
  const float scaled = static_cast<float>(factor_) * fraction;
  const int whole = std::min(static_cast<int>(scaled), factor_ - 1);
  const int move = (factor_ - 1) * peak.bin + whole;
  reshape(peak, fraction, scaled - static_cast<float>(whole));
  const Complex rotation = rotation_of(peak, fraction);

  for (int c = 0; c < spectra_.count(); ++c) {
    const std::span<Complex> expanded = expanded_[c].first(factor_ * spectra_.length());
    const auto moved = [&](int bin) {
      return multiply(spectra_[c][phase_source(peak, bin)], rotation) * shape_[bin];
    };
    for (int bin = peak.begin; bin < peak.end; ++bin) expanded[bin + move] += moved(bin);
    for (const int edge : {peak.begin, peak.end - 1}) {
      continue_side_lobes(expanded, peak.bin + move, edge - peak.bin, factor_, moved(edge));
    }
  }
}

int SpectralExpander::phase_source(const SpectralPeak& peak, int bin) const noexcept {
  return std::abs(bin - peak.bin) == 1 && power_[bin] < null_power_share * power_[peak.bin] ? peak.bin : bin;
}

void SpectralExpander::reshape(const SpectralPeak& peak, float fraction, float new_fraction) noexcept {
  // The farther neighbour shows how much wider than a steady partial the peak is.
  const int far = fraction > 0.5F ? -1 : 1;
  const float far_distance = std::abs(static_cast<float>(far) + 0.5F - fraction);
  const float angle = std::acos(std::min(1.0F, std::cbrt(power_[peak.bin + far] / power_[peak.bin])));
  const float width =
      std::clamp(2 * std::numbers::pi_v<float> * far_distance / (angle + 1e-6F), steady_width, widest_peak);
  const float top = std::sqrt(power_[peak.bin]) / lobe_height(0.5F - fraction, width);

  for (int side = -1; side <= 1; ++side) {
    const int neighbour = peak.bin + side;
    const float wanted = top * lobe_height(static_cast<float>(side) + 0.5F - new_fraction, width);
    shape_[neighbour] = wanted / std::sqrt(power_[phase_source(peak, neighbour)]);
    const float slope_gain = std::min(most_slope_gain, wanted / (std::sqrt(power_[neighbour]) + 1e-18F));
    for (int bin = neighbour + side; side != 0 && bin >= peak.begin && bin < peak.end; bin += side)
      shape_[bin] = slope_gain;
  }

  // The model fits partials; this keeps the level of everything else.
  float before = 0;
  float after = 0;
  for (int bin = peak.begin; bin < peak.end; ++bin) {
    before += power_[bin];
    after += power_[phase_source(peak, bin)] * shape_[bin] * shape_[bin];
  }
  for (int bin = peak.begin; bin < peak.end; ++bin) shape_[bin] *= std::sqrt(before / after);
}

Complex SpectralExpander::rotation_of(const SpectralPeak& peak, float fraction) const noexcept {
  Complex mix = 0;
  for (int c = 0; c < spectra_.count(); ++c) {
    // The main lobe sums to the phase at the frame's centre, even while the level changes.
    const Complex* lobe = &spectra_[c][peak.bin];
    mix += multiply(lobe[-1] + lobe[0] + lobe[1], channel_mix_[c]);
  }
  // Phases are relative to a sine. The long frame's centre lies a little later than the short frame's.
  const double frequency = 2 * std::numbers::pi * (peak.bin + static_cast<double>(fraction)) / size();
  return phasor_of_angle((factor_ - 1) * (std::arg(mix) + std::numbers::pi / 2 + frequency / 2));
}

// Every factor-th frame of the long transform is a short transform of the folded spectrum, so one plan serves
// all factors.
void SpectralExpander::synthesise(std::span<Complex> spectrum, std::span<float> wave) noexcept {
  const int bins = static_cast<int>(spectrum.size());
  for (int bin = 0; bin < bins; ++bin) {
    spectrum[bin] =
        multiply(multiply(spectrum[bin], half_frame_later_[bin]), Complex(0, bin % 2 == 0 ? -1 : 1));
  }
  for (int phase = 0; phase < factor_; ++phase) {
    std::ranges::fill(before_fft_, Complex{});
    for (int first = 0; first < bins; first += size()) {
      const int count = std::min(size(), bins - first);
      Complex* part = &spectrum[first];
      const Complex* later = &half_frame_later_[first];
      for (int bin = 0; bin < count; ++bin) before_fft_[bin] += part[bin];
      for (int bin = 0; bin < count; ++bin) part[bin] = multiply(part[bin], multiply(later[bin], later[bin]));
    }
    fft_.inverse(before_fft_, after_fft_);
    for (int i = 0; i < size(); ++i) {
      const int frame = i * factor_ + phase;
      wave[frame] = long_window_[frame] * multiply(after_fft_[i], std::conj(half_bin_down_[i])).real();
    }
  }
}

}  // namespace tsm
