#pragma once

#include <complex>
#include <memory>
#include <span>

#include "core/aligned.h"

namespace tsm {

using Complex = std::complex<float>;

/// a * b without the infinity checks of operator*, which keep loops from vectorising.
inline Complex multiply(Complex a, Complex b) noexcept {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// The even size nearest to `frames` that is fast to transform: a power of two, or three or five times one.
int fast_fft_size(double frames) noexcept;

/// What the FFT library needs for one size and direction. The build picks the library.
struct FftSetup;
struct FftPlanDeleter {
  void operator()(FftSetup* setup) const noexcept;
};
using FftPlan = std::unique_ptr<FftSetup, FftPlanDeleter>;

// Both transforms are unscaled, so a round trip multiplies by size(). Input and output are distinct arrays
// that start where an AlignedVector or a row of Rows does. A size has no prime factor above 5, and a real
// one is even. One thread at a time may use a transform.

class ComplexFft {
 public:
  explicit ComplexFft(int size);

  [[nodiscard]] int size() const noexcept { return size_; }
  void forward(std::span<const Complex> samples, std::span<Complex> spectrum) const noexcept;
  void inverse(std::span<const Complex> spectrum, std::span<Complex> samples) const noexcept;

 private:
  int size_;
  FftPlan forward_;
  FftPlan inverse_;
};

/// A complex transform of half the size, with the even and odd samples as its two parts (Cooley, Lewis and
/// Welch, 1970). FFTW's own real transforms separate the two spectra with narrow vectors, which doubles
/// their cost.
class RealFft {
 public:
  explicit RealFft(int size);

  [[nodiscard]] int size() const noexcept { return 2 * half_.size(); }
  [[nodiscard]] int bins() const noexcept { return half_.size() + 1; }
  void forward(std::span<const float> samples, std::span<Complex> spectrum) const noexcept;
  /// Overwrites `spectrum`.
  void inverse(std::span<Complex> spectrum, std::span<float> samples) const noexcept;

 private:
  ComplexFft half_;
  AlignedVector<Complex> twiddles_;
};

}  // namespace tsm
