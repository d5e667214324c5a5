// The worst single call in an audio callback, for 48 kHz stereo. Each call is timed in several passes over
// the same audio and counts with its shortest time, which leaves out the time that other programs took.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <numeric>

#include "tsm/declicker.h"
#include "tsm/denoiser.h"
#include "tsm/fixed_delay.h"
#include "tsm/limiter.h"
#include "tsm/pitch_shifter.h"
#include "tsm/stretcher.h"
#include "workload.h"

#ifdef HAVE_RUBBERBAND
#include <rubberband/RubberBandStretcher.h>
#endif

namespace tsm::testing {
namespace {

constexpr Format callback_format{bench_rate, 2};
constexpr int callback_passes = 5;
constexpr double callback_seconds = 4;

// A voice over a chord, with hits, hiss, clicks, dropouts and peaks over full scale: work for every
// processor.
const Samples& callback_audio() {
  static const Samples audio = [] {
    constexpr double seconds = 2 * callback_seconds;
    Samples left =
        mixed(mixed(voice(140, seconds, bench_rate), chord({110, 277, 330}, seconds, bench_rate, 0.05F)),
              scaled(hits({0.7, 1.9, 2.6, 3.3}, seconds, bench_rate, 1), 3));
    for (std::size_t i = 1000; i < left.size(); i += 2411) left[i] += 0.4F;
    Samples right = mixed(scaled(left, 0.7F), noise(seconds, bench_rate, 2, 0.003F));
    left = mixed(left, noise(seconds, bench_rate, 3, 0.003F));
    for (Samples* channel : {&left, &right}) {
      for (const double time : {1.2, 2.9})
        std::fill_n(&(*channel)[std::lround(time * bench_rate)], 900, 0.0F);
    }
    return interleave({left, right});
  }();
  return audio;
}

// make() gives a new callback, which takes the input that is left and the output to fill, and returns the
// frames of input that it used.
template <typename Make>
void time_callbacks(benchmark::State& state, Make make) {
  const auto frames = static_cast<std::size_t>(state.range(0));
  std::vector<double> times(static_cast<std::size_t>(callback_seconds * bench_rate) / frames, HUGE_VAL);
  Samples output(2 * frames);
  while (state.KeepRunning()) {
    auto callback = make();
    std::span<const float> input = callback_audio();
    for (double& time : times) {
      const auto start = std::chrono::steady_clock::now();
      input = input.subspan(2 * callback(input, std::span(output)));
      time = std::min(
          time, std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count());
    }
  }
  const double worst = std::ranges::max(times);
  state.counters["worst_us"] = worst;
  state.counters["mean_us"] = std::reduce(times.begin(), times.end()) / static_cast<double>(times.size());
  state.counters["worst_percent"] = 100 * worst / (1e6 * static_cast<double>(frames) / bench_rate);
}

void callback_cases(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("frames")->Arg(64)->Arg(256)->Iterations(callback_passes)->Unit(benchmark::kMillisecond);
}

void callback_stretcher(benchmark::State& state, bool low_latency) {
  time_callbacks(state, [=] {
    StretchSettings settings;
    settings.tempo = Ratio(5, 4);
    settings.low_latency = low_latency;
    return [stretcher = std::make_unique<Stretcher>(callback_format, settings)](std::span<const float> input,
                                                                                std::span<float> output) {
      const std::size_t used = stretcher->write(input.first(2 * stretcher->input_needed(output.size() / 2)));
      stretcher->read(output);
      return used;
    };
  });
}
BENCHMARK_CAPTURE(callback_stretcher, usual, false)->Apply(callback_cases);
BENCHMARK_CAPTURE(callback_stretcher, low_latency, true)->Apply(callback_cases);

// How much output comes before a change of tempo is heard, for a host that writes what input_needed() asks
// for, and for one that writes until the stretcher is full.
void callback_tempo_change(benchmark::State& state) {
  constexpr std::size_t frames = 256;
  constexpr int calls = 500;
  StretchSettings settings;
  settings.tempo = Ratio(25, 24);
  settings.low_latency = state.range(0) != 0;
  const bool asks = state.range(1) != 0;
  Samples output(2 * frames);
  while (state.KeepRunning()) {
    Stretcher stretcher(callback_format, settings);
    std::size_t written = 0;
    double waited = 0;
    for (int call = 1; call <= calls; ++call) {
      const auto input = std::span(callback_audio()).subspan(2 * written);
      written += stretcher.write(asks ? input.first(2 * stretcher.input_needed(frames)) : input);
      stretcher.read(output);
      waited += stretcher.output_position(static_cast<double>(written)) - static_cast<double>(call * frames);
    }
    state.counters["mean_wait_ms"] = 1000 * waited / calls / bench_rate;
  }
}
BENCHMARK(callback_tempo_change)
    ->ArgNames({"low_latency", "asks"})
    ->ArgsProduct({{0, 1}, {0, 1}})
    ->Iterations(1);

void callback_fixed_delay(benchmark::State& state, std::unique_ptr<Processor> (*make)()) {
  time_callbacks(state, [&] {
    std::unique_ptr<Processor> processor = make();
    auto line = std::make_unique<FixedDelay>(callback_format, *processor);
    state.counters["delay_ms"] = 1000.0 * static_cast<double>(line->delay()) / bench_rate;
    return [processor = std::move(processor), line = std::move(line)](std::span<const float> input,
                                                                      std::span<float> output) {
      line->process(input.first(output.size()), output);
      return output.size() / 2;
    };
  });
}

template <bool low_latency>
std::unique_ptr<Processor> ranged_shifter() {
  const PitchSettings settings{.shift = {.pitch = 1.26, .preserve_formants = true},
                               .low_latency = low_latency};
  return std::make_unique<PitchShifter>(callback_format, settings, PitchRange{});
}

template <typename Kind>
std::unique_ptr<Processor> with_defaults() {
  return std::make_unique<Kind>(callback_format);
}

template <DenoiseLatency latency>
std::unique_ptr<Processor> speech_denoiser() {
  DenoiseSettings settings;
  settings.method = DenoiseMethod::speech;
  return std::make_unique<Denoiser>(callback_format, settings, latency);
}

BENCHMARK_CAPTURE(callback_fixed_delay, pitch_shifter, ranged_shifter<false>)->Apply(callback_cases);
BENCHMARK_CAPTURE(callback_fixed_delay, pitch_shifter_low_latency, ranged_shifter<true>)
    ->Apply(callback_cases);
BENCHMARK_CAPTURE(callback_fixed_delay, denoiser, with_defaults<Denoiser>)->Apply(callback_cases);
BENCHMARK_CAPTURE(callback_fixed_delay, denoiser_speech, speech_denoiser<DenoiseLatency::normal>)
    ->Apply(callback_cases);
BENCHMARK_CAPTURE(callback_fixed_delay, denoiser_low_latency, speech_denoiser<DenoiseLatency::low>)
    ->Apply(callback_cases);
BENCHMARK_CAPTURE(callback_fixed_delay, declicker, with_defaults<Declicker>)->Apply(callback_cases);
BENCHMARK_CAPTURE(callback_fixed_delay, limiter, with_defaults<Limiter>)->Apply(callback_cases);

#ifdef HAVE_RUBBERBAND
void callback_rubberband(benchmark::State& state, int engine) {
  using RubberBand::RubberBandStretcher;
  static constexpr std::size_t most_frames = 8192;
  time_callbacks(state, [=] {
    auto stretcher = std::make_unique<RubberBandStretcher>(
        bench_rate, 2, RubberBandStretcher::OptionProcessRealTime | engine, 0.8);
    stretcher->setMaxProcessSize(most_frames);
    return [stretcher = std::move(stretcher), planes = Samples(2 * most_frames)](
               std::span<const float> input, std::span<float> output) mutable {
      const std::array channels{planes.data(), &planes[most_frames]};
      std::size_t used = 0;
      while (stretcher->available() < static_cast<int>(output.size() / 2)) {
        const std::size_t frames = std::clamp<std::size_t>(stretcher->getSamplesRequired(), 1, most_frames);
        for (std::size_t i = 0; i < 2 * frames; ++i) channels[i % 2][i / 2] = input[2 * used + i];
        stretcher->process(channels.data(), frames, false);
        used += frames;
      }
      stretcher->retrieve(channels.data(), output.size() / 2);
      return used;
    };
  });
}
BENCHMARK_CAPTURE(callback_rubberband, r2, RubberBand::RubberBandStretcher::OptionEngineFaster)
    ->Apply(callback_cases);
BENCHMARK_CAPTURE(callback_rubberband, r3, RubberBand::RubberBandStretcher::OptionEngineFiner)
    ->Apply(callback_cases);
#endif

}  // namespace
}  // namespace tsm::testing
