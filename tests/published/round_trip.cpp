#include <map>

#include "engine_run.h"
#include "experiments.h"
#include "quality.h"
#include "variants.h"

namespace tsm::testing {
namespace {

constexpr int trip_rate = 16000;
constexpr int trip_window_frames = 512;

struct Recovered {
  double error_db = 0;
  double pitch_kept = 0;
};

Recovered there_and_back(const char* method, double tempo, const Clips& clips) {
  // The vocoder's shorter window is the one that suits speech.
  StretchSettings settings = variant_settings(method, tempo);
  settings.low_latency = settings.method == StretchMethod::vocoder;
  StretchSettings back = settings;
  back.tempo = settings.tempo.inverse();
  const auto count = static_cast<double>(clips.size());
  Recovered mean;
  for (const Samples& clip : clips) {
    const Samples output = stretched(stretched(clip, trip_rate, settings), trip_rate, back);
    mean.error_db += spectrogram_error_db(clip, output, 1, trip_window_frames) / count;
    mean.pitch_kept += pitch_kept(clip, output, trip_rate) / count;
  }
  return mean;
}

}  // namespace

bool compare_round_trips(const Recordings& recordings) {
  const Clips clips = recordings.speech(trip_rate);
  std::puts("## Speech there and back (Holtzman 1980, section 6.2)\n");
  std::puts("| First tempo | Published | Vocoder's error, dB | Pitch kept | SOLA's error, dB | Pitch kept |");
  std::puts("|--:|---|--:|--:|--:|--:|");
  const std::map<double, const char*> published{{0.1, "excellent, some reverberation"},
                                                {0.25, "excellent"},
                                                {0.5, "excellent"},
                                                {2, "very good"},
                                                {3, "very good"},
                                                {4, "pitch is being lost"},
                                                {6, "pitch is being lost"},
                                                {10, "whispered"}};
  std::map<double, Recovered> ours;
  for (const auto& [tempo, judgement] : published) {
    const Recovered vocoder = ours[tempo] = there_and_back("vocoder+no-reset", tempo, clips);
    const Recovered sola = there_and_back("sola", tempo, clips);
    std::printf("| %g | %s | %.1f | %.0f %% | %.1f | %.0f %% |\n", tempo, judgement, vocoder.error_db,
                100 * vocoder.pitch_kept, sola.error_db, 100 * sola.pitch_kept);
  }
  return report_finding(
      "At 3:1 most of the pitch comes back, beyond it the error grows, and slowing first does better",
      ours[3].pitch_kept > 0.5 && ours[3].error_db < ours[6].error_db &&
          ours[0.25].error_db < ours[4].error_db);
}

}  // namespace tsm::testing
