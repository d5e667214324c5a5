#include "stretch/methods/spectral/stft.h"

#include "core/kernels.h"
#include "core/window.h"

namespace tsm {

Stft::Stft(int channels, int hop, int hops)
    : fft_(hop * hops),
      analysis_window_(hann_window(size())),
      synthesis_window_(analysis_window_),
      weight_(size()),
      samples_(size()),
      spectrum_(bins()),
      frames_(channels, size()) {
  // Squared Hann windows average 3/8.
  const float overlap = 3.0F / 8 * static_cast<float>(hops);
  for (int i = 0; i < size(); ++i) {
    weight_[i] = analysis_window_[i] * analysis_window_[i] / overlap;
    analysis_window_[i] *= 4 / static_cast<float>(size());
    synthesis_window_[i] /= 4 * overlap;
  }
}

void Stft::analyse(Excerpt frame, Rows<Complex>& spectra) noexcept {
  const int half = size() / 2;
  for (int c = 0; c < frame.channels; ++c) {
    kernels::multiply(frame[c], analysis_window_.data(), &samples_[half], half);
    kernels::multiply(frame[c] + half, &analysis_window_[half], samples_.data(), half);
    fft_.forward(samples_, spectra[c]);
  }
}

void Stft::synthesise(const Rows<Complex>& spectra, std::span<const Complex> gains,
                      Rows<float>& sum) noexcept {
  const int half = size() / 2;
  for (int c = 0; c < spectra.count(); ++c) {
    const Complex* spectrum = spectra[c].data();
    for (std::size_t bin = 0; bin < spectrum_.size(); ++bin)
      spectrum_[bin] = multiply(spectrum[bin], gains[bin]);
    fft_.inverse(spectrum_, frames_[c]);
    float* centre = &sum[c][sum.length() / 2];
    kernels::multiply_add(&frames_[c][half], synthesis_window_.data(), centre - half, half);
    kernels::multiply_add(frames_[c].data(), &synthesis_window_[half], centre, half);
  }
}

void Stft::copy_middle(Rows<float>& middle) const noexcept {
  const int half = middle.length() / 2;
  for (int c = 0; c < middle.count(); ++c) {
    for (int i = -half; i < half; ++i) {
      middle[c][half + i] = frames_[c][i < 0 ? size() + i : i] /
                            (analysis_window_[size() / 2 + i] * static_cast<float>(size()));
    }
  }
}

}  // namespace tsm
