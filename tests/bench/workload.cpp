#include "workload.h"

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace tsm::testing {
namespace {

constexpr double loop_seconds = 4;

double resident_megabytes() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  double size = 0;
  double resident = 0;
  double shared = 0;
  if (std::ifstream("/proc/self/statm") >> size >> resident >> shared) {
    return (resident - shared) * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e6;
  }
  // Without /proc only the peak memory use is known.
#ifdef __APPLE__
  constexpr double bytes_per_unit = 1;
#else
  constexpr double bytes_per_unit = 1024;
#endif
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * bytes_per_unit / 1e6;
}

Samples music_for(int channel) {
  const double root = 110 + 20 * channel;
  const Samples notes =
      chord({root, 2.5 * root, 3 * root, 4 * root, 6 * root}, loop_seconds, bench_rate, 0.05F);
  const Samples drums = hits({0.2, 0.7, 1.2, 1.7, 2.2, 2.7, 3.2, 3.7}, loop_seconds, bench_rate, channel);
  return mixed(mixed(notes, drums), noise(loop_seconds, bench_rate, channel, 0.002F));
}

Samples speech_for(int channel) {
  Samples speech = scaled(voice(130, loop_seconds, bench_rate), 1.0F / static_cast<float>(channel + 1));
  for (int second = 0; second < loop_seconds; ++second)
    std::fill_n(&speech[second * bench_rate], bench_rate / 8, 0.0F);
  return speech;
}

}  // namespace

void Workload::add_cases(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"music", "channels", "percent"})->ArgsProduct({{0, 1}, {2, 6}, {80, 104, 150}});
  benchmark->Unit(benchmark::kMillisecond);
}

Workload::Workload(benchmark::State& state)
    : Workload(state.range(0) != 0, static_cast<int>(state.range(1)),
               static_cast<double>(state.range(2)) / 100) {}

Workload::Workload(bool music, int channels, double tempo) : channels_(channels), tempo_(tempo) {
  {
    std::vector<Samples> parts(channels);
    for (int c = 0; c < channels; ++c) parts[c] = music ? music_for(c) : speech_for(c);
    frames_ = interleave(parts);
  }
  megabytes_before_ = resident_megabytes();
}

void Workload::play(double seconds, const Sink& sink) const {
  const std::size_t block = bench_block * channels_;
  const auto blocks = static_cast<std::size_t>(seconds * bench_rate / bench_block);
  for (std::size_t i = 0; i < blocks; ++i)
    sink(std::span(frames_).subspan(i % (frames_.size() / block) * block, block));
}

void Workload::measure(benchmark::State& state, const Sink& sink) const {
  while (state.KeepRunning()) play(loop_seconds, sink);
  state.counters["cpu_per_second"] = {
      loop_seconds, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
  state.counters["megabytes"] = megabytes();
}

double Workload::megabytes() const { return resident_megabytes() - megabytes_before_; }

}  // namespace tsm::testing
