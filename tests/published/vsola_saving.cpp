#include <algorithm>
#include <cmath>

#include "engine_run.h"
#include "experiments.h"
#include "stretch/methods/engine_table.h"
#include "stretch/methods/splice/splice_engine.h"
#include "variants.h"

namespace tsm::testing {
namespace {

constexpr int saving_rate = 44100;

struct Effort {
  double frames = 0;
  double searches = 0;
  double seconds = 0;
};

Effort effort_of(const char* method, double tempo, const Clips& clips) {
  const std::unique_ptr<Engine> engine = make_engine({saving_rate, 1}, variant_settings(method, tempo));
  Effort effort;
  for (const Samples& clip : clips) {
    const auto run = [&] { run_engine(*engine, clip, steady_map(tempo)); };
    effort.seconds += std::min({cpu_seconds(run), cpu_seconds(run), cpu_seconds(run)});
  }
  const Splicer& splicer = dynamic_cast<SpliceEngine&>(*engine).track().splicer();
  effort.searches = static_cast<double>(splicer.searches());
  effort.frames = effort.searches + static_cast<double>(splicer.predictions());
  return effort;
}

}  // namespace

bool compare_vsola_with_saola(const Recordings& recordings) {
  const Clips clips = recordings.speech(saving_rate);
  std::puts("## SAOLA's work over VSOLA's (Dorran and Lawlor 2003, equation 16)\n");
  std::puts("| Tempo | Published | Our frames | Our searches | Our CPU time |\n|--:|--:|--:|--:|--:|");
  bool holds = true;
  for (const double tempo : {2.0, 1.25, 25.0 / 24, 0.8, 0.5, 1.0 / 3}) {
    // Frames of 30 ms, a search of 15 ms, and signal that stays the same for 25 ms.
    const double published = 2 * (25.0 - 15) / 30 / std::abs(tempo - 1);
    const Effort saola = effort_of("saola", tempo, clips);
    const Effort vsola = effort_of("sola", tempo, clips);
    const double ours = saola.frames / vsola.frames;
    std::printf("| %.2f | %.2f | %.2f | %.2f | %.2f |\n", tempo, published, ours,
                saola.searches / vsola.searches, saola.seconds / vsola.seconds);
    holds = holds && std::abs(ours / published - 1) < 0.15;
  }
  return report_finding("The frames saved are those of the equation, within 15 %", holds);
}

}  // namespace tsm::testing
