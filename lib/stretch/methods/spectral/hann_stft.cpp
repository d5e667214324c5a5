#include "stretch/methods/spectral/hann_stft.h"

#include "core/window.h"

namespace tsm {
namespace {

// Squared Hann windows average 3/8.
float squared_hann_overlap(int hops) { return 3.0F / 8 * static_cast<float>(hops); }

Stft scaled_hann_stft(int size, int hops) {
  AlignedVector<float> analysis = hann_window(size);
  AlignedVector<float> synthesis = analysis;
  for (float& value : analysis) value *= 4 / static_cast<float>(size);
  for (float& value : synthesis) value /= 4 * squared_hann_overlap(hops);
  return {std::move(analysis), std::move(synthesis), Stft::Origin::centre};
}

}  // namespace

HannStft::HannStft(int channels, int hop, int hops)
    : stft_(scaled_hann_stft(hop * hops, hops)),
      weight_(hann_window(size())),
      spectrum_(bins()),
      frames_(channels, size()) {
  for (float& value : weight_) value = value * value / squared_hann_overlap(hops);
}

void HannStft::analyse(Excerpt frame, Rows<Complex>& spectra) noexcept {
  for (int c = 0; c < frame.channels; ++c) stft_.analyse(frame[c], spectra[c]);
}

void HannStft::synthesise(const Rows<Complex>& spectra, std::span<const Complex> gains,
                          Rows<float>& sum) noexcept {
  for (int c = 0; c < spectra.count(); ++c) {
    const Complex* spectrum = spectra[c].data();
    for (std::size_t bin = 0; bin < spectrum_.size(); ++bin)
      spectrum_[bin] = multiply(spectrum[bin], gains[bin]);
    stft_.fft().inverse(spectrum_, frames_[c]);
    stft_.overlap_add(frames_[c], &sum[c][sum.length() / 2 - size() / 2]);
  }
}

void HannStft::copy_middle(Rows<float>& middle) const noexcept {
  const int half = middle.length() / 2;
  for (int c = 0; c < middle.count(); ++c) {
    for (int i = -half; i < half; ++i) {
      middle[c][half + i] = frames_[c][i < 0 ? size() + i : i] /
                            (stft_.analysis_window()[size() / 2 + i] * static_cast<float>(size()));
    }
  }
}

}  // namespace tsm
