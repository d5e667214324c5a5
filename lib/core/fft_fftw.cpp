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

// FFTW_MEASURE takes 200 ms a plan, for 10 % more speed. The second flag rules out the plans that allocate a
// buffer each time they run.
constexpr unsigned planner_flags = FFTW_ESTIMATE | FFTW_NO_BUFFERING;

// Once the planner is thread-safe, FFTW calls into its threads library for every plan, and that cannot be
// undone. A host that uses FFTW too would call unmapped code after unloading us, so that library has to stay.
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

// A host's fftwf_plan_with_nthreads() holds for the whole process, and a threaded plan starts threads and
// waits for them in the audio callback. While one of these lives, plans use one thread.
class SingleThreadedPlanning {
 public:
  SingleThreadedPlanning() {
    if (host_threads_ == 1) return;
    // The host may have set the number through FFTW's OpenMP library. Uninitialised, the threads library
    // would answer the next call with fftwf_cleanup(), which invalidates every plan.
    fftwf_init_threads();
    fftwf_plan_with_nthreads(1);
  }
  ~SingleThreadedPlanning() {
    if (host_threads_ != 1) fftwf_plan_with_nthreads(host_threads_);
  }
  SingleThreadedPlanning(const SingleThreadedPlanning&) = delete;
  SingleThreadedPlanning& operator=(const SingleThreadedPlanning&) = delete;

 private:
  static inline std::mutex mutex_;
  std::lock_guard<std::mutex> lock_{mutex_};
  int host_threads_ = fftwf_planner_nthreads();
};

// FFTW takes no const input, even where it leaves the input alone.
fftwf_complex* raw(const Complex* values) {
  return reinterpret_cast<fftwf_complex*>(const_cast<Complex*>(values));
}

FftPlan complex_plan(int size, int direction) {
  AlignedVector<Complex> from(size);
  AlignedVector<Complex> to(size);
  share_planner_safely();
  const SingleThreadedPlanning single_threaded;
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
