#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <span>

#include "support/signals.h"

namespace tsm::testing {

inline constexpr int bench_rate = 48000;
inline constexpr int bench_block = 1024;

/// One case of a stretching benchmark: the same audio, in the same blocks, for each tool.
class Workload {
 public:
  /// Adds the cases: speech and music, stereo and 5.1, at three tempos.
  static void add_cases(benchmark::internal::Benchmark* benchmark);

  explicit Workload(benchmark::State& state);
  Workload(bool music, int channels, double tempo);

  [[nodiscard]] int channels() const { return channels_; }
  [[nodiscard]] double tempo() const { return tempo_; }

  using Sink = std::function<void(std::span<const float>)>;
  /// Gives `sink` this many seconds of interleaved blocks.
  void play(double seconds, const Sink& sink) const;
  /// Times `sink`, and reports the CPU time for each second of audio and the growth of resident memory.
  void measure(benchmark::State& state, const Sink& sink) const;
  /// The growth of resident memory since this was made.
  [[nodiscard]] double megabytes() const;

 private:
  int channels_;
  double tempo_;
  Samples frames_;
  double megabytes_before_;
};

}  // namespace tsm::testing
