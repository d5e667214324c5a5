// The default stretcher's hot loops, at the sizes of a 48 kHz grain, on each instruction set.
#include "core/kernels.h"
#include "core/simd_targets.h"
#include "stretch/auto/grain_kernels.h"
#include "stretch/auto/ladder.h"
#include "workload.h"
// This needs simd_targets.h.
#include <hwy/targets.h>

namespace tsm::testing {
namespace {

constexpr int grain_size = 4096;
constexpr int grain_bins = grain_size / 2 + 1;

void on_each_target(benchmark::internal::Benchmark* benchmark) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) benchmark->Arg(target);
}

template <typename Kernel>
void time_kernel(benchmark::State& state, Kernel kernel) {
  hwy::SetSupportedTargetsForTest(state.range(0));
  state.SetLabel(hwy::TargetName(state.range(0)));
  while (state.KeepRunning()) {
    kernel();
    benchmark::ClobberMemory();
  }
  hwy::SetSupportedTargetsForTest(0);
}

Samples bench_values(unsigned seed) { return noise(1, grain_size, seed); }

void kernel_correlate(benchmark::State& state) {
  const Samples signal = bench_values(1);
  Samples match(193);
  time_kernel(state, [&] { kernels::correlate(signal.data(), 180, &signal[500], match.data(), 193); });
}
BENCHMARK(kernel_correlate)->Apply(on_each_target);

void kernel_continue_rotations(benchmark::State& state) {
  const Samples magnitude(grain_size, 1);
  Samples advance = bench_values(1);
  Samples real(grain_bins, 1);
  Samples imag(grain_bins);
  time_kernel(state, [&] {
    kernels::continue_rotations(&magnitude[1], {advance.data(), &advance[1000]}, {grain_size, 1200, -48},
                                {real.data(), imag.data()}, grain_bins);
  });
}
BENCHMARK(kernel_continue_rotations)->Apply(on_each_target);

void kernel_ladder(benchmark::State& state) {
  Ladder ladder(grain_bins);
  Ladder::Nodes& nodes = ladder.nodes();
  std::fill_n(nodes.link.begin(), grain_bins - 1, 7.0F);
  for (auto* values : {&nodes.weight, &nodes.real, &nodes.imag}) std::ranges::fill(*values, 1.0F);
  time_kernel(state, [&] { ladder.solve(); });
}
BENCHMARK(kernel_ladder)->Apply(on_each_target);

void kernel_join(benchmark::State& state) {
  const Samples signal = bench_values(1);
  Samples out(1152);
  time_kernel(state, [&] { kernels::join(signal.data(), &signal[2000], 0.9F, out.data(), 1152); });
}
BENCHMARK(kernel_join)->Apply(on_each_target);

void kernel_fft(benchmark::State& state) {
  const RealFft fft(grain_size);
  const Samples signal = bench_values(1);
  const AlignedVector<float> samples(signal.begin(), signal.end());
  AlignedVector<Complex> spectrum(grain_bins);
  while (state.KeepRunning()) fft.forward(samples, spectrum);
}
BENCHMARK(kernel_fft);

}  // namespace
}  // namespace tsm::testing
