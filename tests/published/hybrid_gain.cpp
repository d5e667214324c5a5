#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine_run.h"
#include "experiments.h"
#include "quality.h"
#include "stretch/methods/engine_table.h"
#include "variants.h"

namespace tsm::testing {
namespace {

// The thesis compares with a vocoder that has identity locking and no care for attacks.
constexpr const char* locked_vocoder = "vocoder+no-reset";
constexpr int work_rate = 44100;

// Equation 7-30, as figure 7-5 plots it: of the frames between two splices, only these need transforms.
double published_work_ratio(double tempo) {
  constexpr double tolerance = 0.27;
  const double transformed = std::ceil((std::numbers::pi - tolerance / 2) / tolerance) + 2;
  return std::max(1.0, 1 / std::abs(1 - 1 / tempo) / transformed);
}

double phasiness_of(const char* method, double tempo, const Clips& clips) {
  double sum = 0;
  for (const Samples& clip : clips)
    sum += pulse_loss_db(clip, stretched(clip, 8000, variant_settings(method, tempo)), tempo);
  return sum / static_cast<double>(clips.size());
}

double work_of(const char* method, double tempo, const Clips& clips) {
  const std::unique_ptr<Engine> engine = make_engine({work_rate, 1}, variant_settings(method, tempo));
  return cpu_seconds([&] {
    for (const Samples& clip : clips) run_engine(*engine, clip, steady_map(tempo));
  });
}

}  // namespace

bool compare_hybrid_with_vocoder(const Recordings& recordings) {
  const Clips narrow = recordings.speech(8000);
  const Clips wide = recordings.speech(work_rate);
  std::puts("## The hybrid beside the locked vocoder, on speech (Dorran 2005, chapter 7)\n");
  std::puts(
      "| Tempo | Vocoder's phasiness, dB | Hybrid's | Vocoder's work over hybrid's, published | Ours |");
  std::puts("|--:|--:|--:|--:|--:|");
  bool holds = true;
  for (const double tempo : {0.6, 0.8, 0.96, 0.99, 25.0 / 24, 1.25, 1.6}) {
    const double vocoder = phasiness_of(locked_vocoder, tempo, narrow);
    const double hybrid = phasiness_of("hybrid", tempo, narrow);
    std::printf("| %.2f | %.2f | %.2f | %.1f | %.1f |\n", tempo, vocoder, hybrid, published_work_ratio(tempo),
                work_of(locked_vocoder, tempo, wide) / work_of("hybrid", tempo, wide));
    if (std::abs(tempo - 1) < 0.1) holds = holds && hybrid < vocoder;
  }
  return report_finding("Near tempo 1 the hybrid is less phasy", holds);
}

}  // namespace tsm::testing
