#include "core/fft.h"

#include <cmath>
#include <numbers>

#include "core/fft_kernels.h"

namespace tsm {

int fast_fft_size(double frames) noexcept {
  int best = 8;
  for (int power = 2; power < frames; power *= 2) {
    for (const int size : {4 * power, 5 * power, 6 * power}) {
      if (std::abs(std::log(size / frames)) < std::abs(std::log(best / frames))) best = size;
    }
  }
  return best;
}

RealFft::RealFft(int size) : half_(size / 2), twiddles_(size / 4) {
  for (std::size_t k = 1; k <= twiddles_.size(); ++k) {
    twiddles_[k - 1] =
        Complex(std::polar(1.0, -std::numbers::pi * (0.5 + 2 * static_cast<double>(k) / size)));
  }
}

void RealFft::forward(std::span<const float> samples, std::span<Complex> spectrum) const noexcept {
  const int half = half_.size();
  half_.forward({reinterpret_cast<const Complex*>(samples.data()), samples.size() / 2}, spectrum);
  kernels::mix_mirrored_bins(twiddles_.data(), kernels::FftDirection::forward, spectrum.data(), half);
  if (half % 2 == 0) spectrum[half / 2] = std::conj(spectrum[half / 2]);
  const Complex ends = spectrum[0];
  spectrum[0] = ends.real() + ends.imag();
  spectrum[half] = ends.real() - ends.imag();
}

void RealFft::inverse(std::span<Complex> spectrum, std::span<float> samples) const noexcept {
  const int half = half_.size();
  spectrum[0] = {spectrum[0].real() + spectrum[half].real(), spectrum[0].real() - spectrum[half].real()};
  if (half % 2 == 0) spectrum[half / 2] = 2.0F * std::conj(spectrum[half / 2]);
  kernels::mix_mirrored_bins(twiddles_.data(), kernels::FftDirection::inverse, spectrum.data(), half);
  half_.inverse(spectrum, {reinterpret_cast<Complex*>(samples.data()), samples.size() / 2});
}

}  // namespace tsm
