#include <array>
#include <cmath>

#include "engine_run.h"
#include "experiments.h"
#include "stretch/methods/splice/sola.h"
#include "stretch/methods/subband/subband_engine.h"

namespace tsm::testing {
namespace {

constexpr int band_rate = 44100;
// The bands up to 1720 Hz.
constexpr int low_bands = 6;

// Bark bands as in section 6.1, each with a search of its own.
std::unique_ptr<SubbandEngine> make_unsynchronised(const SpliceSizes& sizes) {
  std::vector<std::unique_ptr<Splicer>> splicers;
  for (std::size_t band = 0; band <= bark_borders_hertz.size(); ++band) {
    const double lowest = band == 0 ? 0 : bark_borders_hertz[band - 1];
    const double search = lowest >= 6400 ? 0.005 : lowest >= 1720 ? 0.01 : lowest >= 630 ? 0.015 : 0.02;
    splicers.push_back(make_vsola(sizes, {search, 1.5}));
  }
  return make_independent_bands(sizes, bark_borders_hertz, std::move(splicers));
}

double mean_difference(const SubbandEngine& engine, int bands) {
  double sum = 0;
  for (int one = 0; one < bands; ++one) {
    for (int other = 0; other < bands; ++other)
      sum += static_cast<double>(std::abs(engine.shift_of(one) - engine.shift_of(other)));
  }
  return sum / (bands * bands);
}

// Equation 6-8 in milliseconds, over all bands and over the low ones. The published stretches run from 0.4
// to 2.
std::array<double, 2> delays_of(SubbandEngine& engine, const Clips& clips) {
  std::array<double, 2> sums{};
  double milliseconds = 0;
  for (const double stretch : {0.4, 0.8, 1.4, 2.0}) {
    for (const Samples& clip : clips) {
      run_engine(engine, clip, steady_map(1 / stretch), [&](int frames) {
        sums[0] += frames * mean_difference(engine, engine.bands());
        sums[1] += frames * mean_difference(engine, low_bands);
        milliseconds += frames * (band_rate / 1000.0);
      });
    }
  }
  return {sums[0] / milliseconds, sums[1] / milliseconds};
}

bool print_cut(const char* kind, const Clips& clips, std::array<int, 2> published) {
  const StretchSettings settings;
  const SpliceSizes sizes({band_rate, 1}, settings);
  const std::array<double, 2> apart = delays_of(*make_unsynchronised(sizes), clips);
  const std::array<double, 2> together = delays_of(*make_synchronised_bands(sizes), clips);
  for (const std::size_t i : {0, 1}) {
    std::printf("| %s%s | %d %% | %.0f %% | %.2f | %.2f |\n", kind, i == 0 ? "" : ", up to 1720 Hz",
                published[i], 100 * (1 - together[i] / apart[i]), apart[i], together[i]);
  }
  return together[0] < apart[0] && together[1] < apart[1];
}

}  // namespace

bool compare_band_delays(const Recordings& recordings) {
  std::puts("## The cut in delay between bands (Dorran 2005, section 6.2.2)\n");
  std::puts("| Sound | Published | Ours | Unsynchronised, ms | Synchronised, ms |\n|---|--:|--:|--:|--:|");
  const bool on_speech = print_cut("Speech", recordings.speech(band_rate), {33, 51});
  const bool on_music = print_cut("Music", recordings.music(band_rate), {22, 38});
  return verdict("Synchronising cuts the delay", on_speech && on_music);
}

}  // namespace tsm::testing
