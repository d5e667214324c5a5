#include "core/fft.h"

#include <kiss_fft.h>

#include <cstddef>
#include <stdexcept>
#include <string>

#include "core/aligned.h"

namespace tsm {

struct FftSetup {
  AlignedVector<std::byte> memory;

  kiss_fft_cfg config() noexcept { return reinterpret_cast<kiss_fft_cfg>(memory.data()); }
};

namespace {

FftPlan kiss_plan(int size, bool inverse) {
  // With any other prime factor, KISS FFT would allocate each time it runs.
  if (size < 2 || kiss_fft_next_fast_size(size) != size) {
    throw std::invalid_argument("there is no fast transform of size " + std::to_string(size));
  }
  // The first call says how much memory it needs, and the second lays its tables out in that.
  std::size_t bytes = 0;
  kiss_fft_alloc(size, inverse, nullptr, &bytes);
  FftPlan setup(new FftSetup{AlignedVector<std::byte>(bytes)});
  kiss_fft_alloc(size, inverse, setup->memory.data(), &bytes);
  return setup;
}

const kiss_fft_cpx* raw(const Complex* values) { return reinterpret_cast<const kiss_fft_cpx*>(values); }
kiss_fft_cpx* raw(Complex* values) { return reinterpret_cast<kiss_fft_cpx*>(values); }

}  // namespace

void FftPlanDeleter::operator()(FftSetup* setup) const noexcept { delete setup; }

ComplexFft::ComplexFft(int size)
    : size_(size), forward_(kiss_plan(size, false)), inverse_(kiss_plan(size, true)) {}

void ComplexFft::forward(std::span<const Complex> samples, std::span<Complex> spectrum) const noexcept {
  kiss_fft(forward_->config(), raw(samples.data()), raw(spectrum.data()));
}

void ComplexFft::inverse(std::span<const Complex> spectrum, std::span<Complex> samples) const noexcept {
  kiss_fft(inverse_->config(), raw(spectrum.data()), raw(samples.data()));
}

}  // namespace tsm
