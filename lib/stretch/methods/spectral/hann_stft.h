#pragma once

#include <cmath>

#include "core/stft.h"
#include "stretch/methods/align/excerpt.h"

namespace tsm {

/// `value` scaled to length 1, or 1 if it is too small to have a direction.
inline Complex direction_of(Complex value) noexcept {
  const float power = value.real() * value.real() + value.imag() * value.imag();
  // Without a branch, loops over this vectorise.
  const float faint = power > 1e-36F ? 0 : 1;
  const float scale = 1 / std::sqrt(power + faint);
  return {value.real() * scale + faint, value.imag() * scale};
}

/// The sum over the channels of a[bin_a] times the conjugate of b[bin_b]: the rotation from b to a that suits
/// the loudest channels best.
inline Complex agreement(const Rows<Complex>& a, int bin_a, const Rows<Complex>& b, int bin_b) noexcept {
  Complex sum = 0;
  for (int c = 0; c < a.count(); ++c) sum += multiply(a[c][bin_a], std::conj(b[c][bin_b]));
  return sum;
}

/// Hann-windowed frames to spectra and back. Phases are those at the frame's centre, and a sine of amplitude
/// 1 peaks at 1.
class HannStft {
 public:
  /// A frame must be at least three hops long.
  HannStft(int channels, int hop, int hops);

  [[nodiscard]] int size() const noexcept { return stft_.size(); }
  [[nodiscard]] int bins() const noexcept { return stft_.bins(); }
  [[nodiscard]] Rows<Complex> make_spectra() const { return {frames_.count(), bins()}; }
  /// The two windows multiplied. Its copies a hop apart add up to 1.
  [[nodiscard]] std::span<const float> weight() const noexcept { return weight_; }

  void analyse(Excerpt frame, Rows<Complex>& spectra) noexcept;
  void analyse(const SampleQueue& input, std::int64_t centre, Rows<Complex>& spectra) noexcept {
    analyse(Excerpt::of(input, centre - size() / 2, size()), spectra);
  }

  /// Multiplies each bin of every channel by its gain, and adds the frame to the middle of `sum`.
  void synthesise(const Rows<Complex>& spectra, std::span<const Complex> gains, Rows<float>& sum) noexcept;
  /// The middle of the last frame synthesised, with the window taken off. At most half the frame.
  void copy_middle(Rows<float>& middle) const noexcept;

 private:
  Stft stft_;
  AlignedVector<float> weight_;
  AlignedVector<Complex> spectrum_;
  Rows<float> frames_;  // with their halves swapped, so that the centre is the origin of time
};

}  // namespace tsm
