#include "core/aligned.h"
#include "core/kernels.h"
#include "workload.h"

#ifdef HAVE_SOUNDTOUCH
#include <soundtouch/SoundTouch.h>
#endif
#ifdef HAVE_RUBBERBAND
#include <rubberband/RubberBandStretcher.h>
#endif

namespace tsm::testing {
namespace {

#ifdef HAVE_SOUNDTOUCH
void peer_soundtouch(benchmark::State& state) {
  const Workload load(state);
  soundtouch::SoundTouch peer;
  peer.setSampleRate(bench_rate);
  peer.setChannels(load.channels());
  peer.setTempo(load.tempo());
  Samples out(bench_block * load.channels());
  load.measure(state, [&](std::span<const float> block) {
    peer.putSamples(block.data(), bench_block);
    while (peer.receiveSamples(out.data(), bench_block) > 0) benchmark::ClobberMemory();
  });
}
BENCHMARK(peer_soundtouch)->Apply(Workload::add_cases);
#endif

#ifdef HAVE_RUBBERBAND
using RubberBand::RubberBandStretcher;

void peer_rubberband(benchmark::State& state, int engine) {
  const Workload load(state);
  RubberBandStretcher peer(bench_rate, load.channels(), RubberBandStretcher::OptionProcessRealTime | engine,
                           1 / load.tempo());
  Rows<float> planar(load.channels(), bench_block);
  std::vector<float*> rows(load.channels());
  for (int c = 0; c < load.channels(); ++c) rows[c] = planar[c].data();
  load.measure(state, [&](std::span<const float> block) {
    kernels::deinterleave(block.data(), load.channels(), rows[0], planar.stride(), bench_block);
    peer.process(rows.data(), bench_block, false);
    while (peer.available() > 0) peer.retrieve(rows.data(), std::min(peer.available(), bench_block));
  });
}
BENCHMARK_CAPTURE(peer_rubberband, r2, RubberBandStretcher::OptionEngineFaster)->Apply(Workload::add_cases);
BENCHMARK_CAPTURE(peer_rubberband, r3, RubberBandStretcher::OptionEngineFiner)->Apply(Workload::add_cases);
#endif

}  // namespace
}  // namespace tsm::testing
