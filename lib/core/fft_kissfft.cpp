#include "core/fft.h"

#include <kiss_fft.h>
#include <kiss_fftr.h>

#include <cstddef>
#include <stdexcept>
#include <string>

#include "core/aligned.h"

namespace tsm {

struct FftSetup {
  AlignedVector<std::byte> memory;

  template <typename Config>
  Config as() noexcept {
    return reinterpret_cast<Config>(memory.data());
  }
};

namespace {

// `allocate` first says how much memory it needs, and then lays its tables out in that.
template <typename Allocate>
FftPlan kiss_plan(Allocate allocate, int size, bool inverse) {
  // With any other prime factor, KISS FFT would allocate each time it runs.
  if (size < 4 || size % 2 != 0 || kiss_fft_next_fast_size(size) != size) {
    throw std::invalid_argument("there is no fast transform of size " + std::to_string(size));
  }
  std::size_t bytes = 0;
  allocate(size, inverse, nullptr, &bytes);
  FftPlan setup(new FftSetup{AlignedVector<std::byte>(bytes)});
  allocate(size, inverse, setup->memory.data(), &bytes);
  return setup;
}

const kiss_fft_cpx* raw(const Complex* values) { return reinterpret_cast<const kiss_fft_cpx*>(values); }
kiss_fft_cpx* raw(Complex* values) { return reinterpret_cast<kiss_fft_cpx*>(values); }

}  // namespace

void FftPlanDeleter::operator()(FftSetup* setup) const noexcept { delete setup; }

RealFft::RealFft(int size)
    : size_(size),
      forward_(kiss_plan(kiss_fftr_alloc, size, false)),
      inverse_(kiss_plan(kiss_fftr_alloc, size, true)) {}

void RealFft::forward(std::span<const float> samples, std::span<Complex> spectrum) const noexcept {
  kiss_fftr(forward_->as<kiss_fftr_cfg>(), samples.data(), raw(spectrum.data()));
}

void RealFft::inverse(std::span<Complex> spectrum, std::span<float> samples) const noexcept {
  kiss_fftri(inverse_->as<kiss_fftr_cfg>(), raw(spectrum.data()), samples.data());
}

ComplexFft::ComplexFft(int size)
    : size_(size),
      forward_(kiss_plan(kiss_fft_alloc, size, false)),
      inverse_(kiss_plan(kiss_fft_alloc, size, true)) {}

void ComplexFft::forward(std::span<const Complex> samples, std::span<Complex> spectrum) const noexcept {
  kiss_fft(forward_->as<kiss_fft_cfg>(), raw(samples.data()), raw(spectrum.data()));
}

void ComplexFft::inverse(std::span<const Complex> spectrum, std::span<Complex> samples) const noexcept {
  kiss_fft(inverse_->as<kiss_fft_cfg>(), raw(spectrum.data()), raw(samples.data()));
}

}  // namespace tsm
