#include "stretch/methods/spectral/spectral_band.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tsm {
namespace {

// How far a border may move, as a share of its frequency, and at least in bins: past the side of a main lobe.
constexpr double border_freedom = 0.15;
constexpr int least_border_freedom_bins = 3;

}  // namespace

int SpectralBand::bin_at(double frequency) const noexcept {
  return std::min(fft_size_ / 2 + 1, static_cast<int>(std::lround(frequency * fft_size_)));
}

void SpectralBand::meet(SpectralBand& below, std::span<const float> power) noexcept {
  const int usual = bin_at(usual_lowest_);
  const int freedom = std::max(least_border_freedom_bins, static_cast<int>(border_freedom * usual));
  int quietest = usual;
  float least = std::numeric_limits<float>::max();
  for (int bin = std::max(1, usual - freedom); bin <= std::min(fft_size_ / 2 - 1, usual + freedom); ++bin) {
    if (const float around = power[bin - 1] + power[bin] + power[bin + 1]; around < least) {
      least = around;
      quietest = bin;
    }
  }
  below.highest_ = lowest_ = frequency_of(quietest);
}

}  // namespace tsm
