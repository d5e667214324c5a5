#include "denoise/network/harmonic_comb.h"

#include <algorithm>

namespace tsm::denoise {
namespace {

// Bins are about 23 Hz wide at every sample rate. The upper half of these fade out, since a pitch that moves
// smears its high harmonics.
constexpr int comb_bins = 256;

// Pitches from 600 Hz down to 57 Hz.
constexpr int least_quefrency = 20;
constexpr int greatest_quefrency = 210;

// Noise alone gives cepstral peaks of about a third of this height; those below it are shrunk.
constexpr float telling_peak = 0.25F;

}  // namespace

HarmonicComb::HarmonicComb() : fft_(2 * comb_bins), mirrored_(fft_.size()), cepstrum_(fft_.bins()) {}

float HarmonicComb::find(std::span<const float> relief, std::span<float> comb) noexcept {
  const int bins = std::min(comb_bins, static_cast<int>(relief.size()));
  std::ranges::fill(mirrored_, 0.0F);
  for (int k = 1; k < bins; ++k) {
    const float fade = std::min(1.0F, static_cast<float>(comb_bins - k) * (2.0F / comb_bins));
    mirrored_[k] = relief[k] * fade * (1.0F / comb_bins);
  }
  std::reverse_copy(mirrored_.begin() + 1, mirrored_.begin() + comb_bins, mirrored_.begin() + comb_bins + 1);
  fft_.forward(mirrored_, cepstrum_);

  float peak = 0;
  std::fill_n(cepstrum_.begin(), least_quefrency, 0.0F);
  std::fill(cepstrum_.begin() + greatest_quefrency, cepstrum_.end(), 0.0F);
  for (int q = least_quefrency; q < greatest_quefrency; ++q) {
    const float height = std::max(cepstrum_[q].real(), 0.0F);
    peak = std::max(peak, height);
    cepstrum_[q] = height * height * height / (2 * (height * height + telling_peak * telling_peak));
  }
  fft_.inverse(cepstrum_, mirrored_);
  std::copy_n(mirrored_.begin(), bins, comb.begin());
  return peak;
}

}  // namespace tsm::denoise
