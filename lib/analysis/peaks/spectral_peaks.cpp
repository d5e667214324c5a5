#include "analysis/peaks/spectral_peaks.h"

#include <algorithm>
#include <cmath>

namespace tsm {

PeakFinder::PeakFinder(int bins) : peaks_(bins / 3 + 1) {}

std::span<const SpectralPeak> PeakFinder::find(std::span<const float> power, PeakBorder border) noexcept {
  const int bins = static_cast<int>(power.size());
  const auto at = [&](int bin) { return bin >= 0 && bin < bins ? power[bin] : -1.0F; };
  std::size_t count = 0;
  for (int bin = 0; bin < bins; ++bin) {
    // Of equal bins the lowest wins, so that even silence has a peak.
    if (power[bin] <= std::max(at(bin - 1), at(bin - 2)) || power[bin] < std::max(at(bin + 1), at(bin + 2))) {
      continue;
    }
    int begin = 0;
    if (count > 0) {
      SpectralPeak& below = peaks_[count - 1];
      const float* first = power.data();
      begin = border == PeakBorder::midpoint
                  ? (below.bin + bin) / 2 + 1
                  : static_cast<int>(std::min_element(first + below.bin + 1, first + bin) - first);
      below.end = begin;
    }
    peaks_[count++] = {bin, begin, bins};
    bin += 2;
  }
  return {peaks_.data(), count};
}

void sum_power(const Rows<Complex>& spectra, std::span<float> power) noexcept {
  std::ranges::fill(power, 0.0F);
  for (int c = 0; c < spectra.count(); ++c) {
    const Complex* spectrum = spectra[c].data();
    for (std::size_t bin = 0; bin < power.size(); ++bin) {
      power[bin] += spectrum[bin].real() * spectrum[bin].real() + spectrum[bin].imag() * spectrum[bin].imag();
    }
  }
}

float hann_peak_position(std::span<const float> power, int bin) noexcept {
  const auto centre = static_cast<float>(bin);
  if (bin == 0 || bin + 1 == static_cast<int>(power.size()) || power[bin] <= 0) return centre;
  const float below = std::sqrt(power[bin - 1]);
  const float above = std::sqrt(power[bin + 1]);
  return centre + 2 * (above - below) / (below + 2 * std::sqrt(power[bin]) + above);
}

}  // namespace tsm
