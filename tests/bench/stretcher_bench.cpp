#include "tsm/stretcher.h"
#include "workload.h"

namespace tsm::testing {
namespace {

class Running {
 public:
  explicit Running(const Workload& load)
      : channels_(load.channels()),
        stretcher_({bench_rate, channels_}, settings_for(load)),
        out_(bench_block * channels_) {}

  void operator()(std::span<const float> block) {
    while (!block.empty()) {
      block = block.subspan(stretcher_.write(block) * channels_);
      while (stretcher_.read(out_) > 0) benchmark::ClobberMemory();
    }
  }

 private:
  static StretchSettings settings_for(const Workload& load) {
    StretchSettings settings;
    settings.tempo = Ratio(load.tempo());
    return settings;
  }

  int channels_;
  Stretcher stretcher_;
  Samples out_;
};

void tsm_stretcher(benchmark::State& state) {
  const Workload load(state);
  Running running(load);
  load.measure(state, std::ref(running));
}
BENCHMARK(tsm_stretcher)->Apply(Workload::add_cases);

// A 5.1 track at 25/24: time should be linear in its length, and memory flat.
void tsm_long_track(benchmark::State& state) {
  const Workload load(true, 6, 25.0 / 24);
  Running running(load);
  while (state.KeepRunning()) load.play(3600.0 * static_cast<double>(state.range(0)), std::ref(running));
  state.counters["megabytes"] = load.megabytes();
}
BENCHMARK(tsm_long_track)->ArgName("hours")->Arg(1)->Arg(2)->Arg(10)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace tsm::testing
