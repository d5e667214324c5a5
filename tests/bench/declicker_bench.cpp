// The declicker's slowest call of 128 frames, at 48 kHz stereo, for each kind of fault. A call counts with
// its shortest time over several passes, which leaves out the time that other programs took.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <random>

#include "tsm/declicker.h"
#include "workload.h"

namespace tsm::testing {
namespace {

enum class Fault { none, dropouts, longest_dropouts, scratches, crackle, zeros, clipping };

Samples faulty_audio(Fault fault, unsigned seed) {
  Samples audio = mixed(mixed(voice(140, 2, bench_rate), chord({110, 277, 330}, 2, bench_rate, 0.05F)),
                        noise(2, bench_rate, seed, 0.001F));
  const Samples bursts = noise(2, bench_rate, seed + 2, 0.2F);
  std::mt19937 random(seed);
  for (int i = 0; i < std::ssize(audio); ++i) {
    const int milliseconds = i / (bench_rate / 1000) % 250 - 100;
    const auto lasts = [=](int length) { return milliseconds >= 0 && milliseconds < length; };
    if ((fault == Fault::dropouts && lasts(15)) || (fault == Fault::longest_dropouts && lasts(50)))
      audio[i] = 0;
    if ((fault == Fault::scratches && lasts(2)) || (fault == Fault::crackle && random() % 32 == 0))
      audio[i] += bursts[i];
    if (fault == Fault::zeros && i % 5 >= 3) audio[i] = 0;
    if (fault == Fault::clipping) audio[i] = std::clamp(audio[i], -0.12F, 0.12F);
  }
  return audio;
}

void declicker_call(benchmark::State& state, Fault fault) {
  constexpr std::size_t frames = 128;
  const Samples audio = interleave({faulty_audio(fault, 1), faulty_audio(fault, 2)});
  DeclickSettings settings;
  if (fault == Fault::longest_dropouts) settings.max_gap = DeclickSettings::longest_max_gap;
  Declicker declicker({bench_rate, 2}, settings);
  declicker.set_declipping(fault == Fault::clipping);
  std::vector<double> seconds(audio.size() / (2 * frames), HUGE_VAL);
  Samples output(2 * frames);
  std::size_t repairs = 0;
  while (state.KeepRunning()) {
    declicker.reset();
    repairs = 0;
    for (std::size_t call = 0; call < seconds.size(); ++call) {
      const auto start = std::chrono::steady_clock::now();
      declicker.write(std::span(audio).subspan(call * output.size(), output.size()));
      declicker.read(output);
      seconds[call] = std::min(
          seconds[call], std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
      repairs += declicker.repairs().size();
    }
  }
  const double percent = 100.0 * bench_rate / frames;
  state.counters["worst_percent"] = percent * std::ranges::max(seconds);
  state.counters["mean_percent"] =
      percent * std::reduce(seconds.begin(), seconds.end()) / static_cast<double>(seconds.size());
  state.counters["repairs"] = static_cast<double>(repairs);
}

void several_passes(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(7)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(declicker_call, clean, Fault::none)->Apply(several_passes);
BENCHMARK_CAPTURE(declicker_call, dropouts_15ms, Fault::dropouts)->Apply(several_passes);
BENCHMARK_CAPTURE(declicker_call, dropouts_50ms, Fault::longest_dropouts)->Apply(several_passes);
BENCHMARK_CAPTURE(declicker_call, scratches, Fault::scratches)->Apply(several_passes);
BENCHMARK_CAPTURE(declicker_call, crackle, Fault::crackle)->Apply(several_passes);
BENCHMARK_CAPTURE(declicker_call, zeros, Fault::zeros)->Apply(several_passes);
BENCHMARK_CAPTURE(declicker_call, clipping, Fault::clipping)->Apply(several_passes);

}  // namespace
}  // namespace tsm::testing
