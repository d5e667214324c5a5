#include "core/fft.h"

#include <fftw3.h>

#include <cmath>
#include <mutex>
#include <stdexcept>

#include "core/aligned.h"

namespace tsm {
namespace {

// Measuring takes 200 ms a plan and gains a tenth. The second flag rules out the plans that allocate a
// buffer each time they run.
constexpr unsigned planner_flags = FFTW_ESTIMATE | FFTW_NO_BUFFERING;

// A lock of our own would not guard against other users of FFTW in the process.
void share_planner_safely() {
  static std::once_flag once;
  std::call_once(once, fftwf_make_planner_thread_safe);
}

FftPlan owned(fftwf_plan plan) {
  if (plan == nullptr) throw std::runtime_error("FFTW could not plan a transform");
  return FftPlan(plan);
}

// FFTW takes no const input, even where it leaves the input alone.
fftwf_complex* raw(const Complex* values) {
  return reinterpret_cast<fftwf_complex*>(const_cast<Complex*>(values));
}

}  // namespace

int fast_fft_size(double frames) noexcept {
  int best = 8;
  for (int power = 2; power < frames; power *= 2) {
    for (const int size : {4 * power, 5 * power, 6 * power}) {
      if (std::abs(std::log(size / frames)) < std::abs(std::log(best / frames))) best = size;
    }
  }
  return best;
}

void FftPlanDeleter::operator()(fftwf_plan_s* plan) const noexcept { fftwf_destroy_plan(plan); }

RealFft::RealFft(int size) : size_(size) {
  share_planner_safely();
  AlignedVector<float> samples(size);
  AlignedVector<Complex> spectrum(bins());
  forward_ = owned(fftwf_plan_dft_r2c_1d(size, samples.data(), raw(spectrum.data()), planner_flags));
  inverse_ = owned(fftwf_plan_dft_c2r_1d(size, raw(spectrum.data()), samples.data(), planner_flags));
}

void RealFft::forward(std::span<const float> samples, std::span<Complex> spectrum) const noexcept {
  fftwf_execute_dft_r2c(forward_.get(), const_cast<float*>(samples.data()), raw(spectrum.data()));
}

void RealFft::inverse(std::span<Complex> spectrum, std::span<float> samples) const noexcept {
  fftwf_execute_dft_c2r(inverse_.get(), raw(spectrum.data()), samples.data());
}

ComplexFft::ComplexFft(int size) : size_(size) {
  share_planner_safely();
  AlignedVector<Complex> from(size);
  AlignedVector<Complex> to(size);
  forward_ = owned(fftwf_plan_dft_1d(size, raw(from.data()), raw(to.data()), FFTW_FORWARD, planner_flags));
  inverse_ = owned(fftwf_plan_dft_1d(size, raw(from.data()), raw(to.data()), FFTW_BACKWARD, planner_flags));
}

void ComplexFft::forward(std::span<const Complex> samples, std::span<Complex> spectrum) const noexcept {
  fftwf_execute_dft(forward_.get(), raw(samples.data()), raw(spectrum.data()));
}

void ComplexFft::inverse(std::span<const Complex> spectrum, std::span<Complex> samples) const noexcept {
  fftwf_execute_dft(inverse_.get(), raw(spectrum.data()), raw(samples.data()));
}

}  // namespace tsm
