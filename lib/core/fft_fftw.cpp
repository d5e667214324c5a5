#include <fftw3.h>

#include <mutex>
#include <stdexcept>

#include "core/aligned.h"
#include "core/fft.h"

#if __has_include(<dlfcn.h>)
#include <dlfcn.h>
#endif

namespace tsm {

struct FftSetup {
  fftwf_plan plan = nullptr;
};

namespace {

// Measuring takes 200 ms a plan and gains a tenth. The second flag rules out the plans that allocate a
// buffer each time they run.
constexpr unsigned planner_flags = FFTW_ESTIMATE | FFTW_NO_BUFFERING;

// FFTW calls into its threads library on every plan from then on, and that cannot be undone. A host that
// uses FFTW too would call unmapped code after unloading us, so the threads library has to stay.
void keep_threads_library_loaded() {
#if defined(RTLD_NODELETE) && defined(RTLD_NOLOAD)
  Dl_info library{};
  if (dladdr(reinterpret_cast<void*>(&fftwf_make_planner_thread_safe), &library) != 0) {
    dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
  }
#endif
}

// A lock of our own would not guard against other users of FFTW in the process.
void share_planner_safely() {
  static std::once_flag once;
  std::call_once(once, [] {
    keep_threads_library_loaded();
    fftwf_make_planner_thread_safe();
  });
}

// FFTW takes no const input, even where it leaves the input alone.
fftwf_complex* raw(const Complex* values) {
  return reinterpret_cast<fftwf_complex*>(const_cast<Complex*>(values));
}

FftPlan complex_plan(int size, int direction) {
  AlignedVector<Complex> from(size);
  AlignedVector<Complex> to(size);
  share_planner_safely();
  FftPlan setup(new FftSetup);
  setup->plan = fftwf_plan_dft_1d(size, raw(from.data()), raw(to.data()), direction, planner_flags);
  if (setup->plan == nullptr) throw std::runtime_error("FFTW could not plan a transform");
  return setup;
}

}  // namespace

void FftPlanDeleter::operator()(FftSetup* setup) const noexcept {
  if (setup->plan != nullptr) fftwf_destroy_plan(setup->plan);
  delete setup;
}

ComplexFft::ComplexFft(int size)
    : size_(size), forward_(complex_plan(size, FFTW_FORWARD)), inverse_(complex_plan(size, FFTW_BACKWARD)) {}

void ComplexFft::forward(std::span<const Complex> samples, std::span<Complex> spectrum) const noexcept {
  fftwf_execute_dft(forward_->plan, raw(samples.data()), raw(spectrum.data()));
}

void ComplexFft::inverse(std::span<const Complex> spectrum, std::span<Complex> samples) const noexcept {
  fftwf_execute_dft(inverse_->plan, raw(spectrum.data()), raw(samples.data()));
}

}  // namespace tsm
