// The default stretcher's hot loops, at the sizes of a 48 kHz grain, on each instruction set.
#include "analysis/voice/voice_mask.h"
#include "core/kernels.h"
#include "core/simd_targets.h"
#include "stretch/auto/grain_kernels.h"
#include "stretch/auto/tridiagonal_solver.h"
#include "workload.h"
// This needs simd_targets.h.
#include <hwy/targets.h>

namespace tsm::testing {
namespace {

constexpr int grain_size = 6144;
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

void kernel_advance_rotations(benchmark::State& state) {
  const Samples deviation = bench_values(1);
  Samples real(grain_bins, 1);
  Samples imag(grain_bins);
  time_kernel(state, [&] {
    kernels::advance_rotations(deviation.data(), -0.01F, {real.data(), imag.data()}, grain_bins);
  });
}
BENCHMARK(kernel_advance_rotations)->Apply(on_each_target);

void kernel_mask_network(benchmark::State& state) {
  MaskNetwork network(false);
  const Rows<float> features(MaskFeatures::count, network.bins());
  Samples shares(network.bins());
  time_kernel(state, [&] { network.run(features, shares.data()); });
}
BENCHMARK(kernel_mask_network)->Apply(on_each_target);

void kernel_tridiagonal(benchmark::State& state) {
  TridiagonalSolver solver(grain_bins);
  TridiagonalSolver::Nodes& nodes = solver.nodes();
  std::fill_n(nodes.link.begin(), grain_bins - 1, 7.0F);
  for (auto* values : {&nodes.weight, &nodes.real, &nodes.imag}) std::ranges::fill(*values, 1.0F);
  time_kernel(state, [&] { solver.solve(); });
}
BENCHMARK(kernel_tridiagonal)->Apply(on_each_target);

void kernel_join(benchmark::State& state) {
  const Samples signal = bench_values(1);
  Samples out(1440);
  time_kernel(state, [&] { kernels::join(signal.data(), &signal[2000], 0.9F, out.data(), 1440); });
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
