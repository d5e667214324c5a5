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

// Section 6.1 gives each band a search of its own.
double own_search_seconds(std::size_t band) {
  const double lowest = band == 0 ? 0 : bark_borders_hertz[band - 1];
  return lowest >= 6400 ? 0.005 : lowest >= 1720 ? 0.01 : lowest >= 630 ? 0.015 : 0.02;
}

std::unique_ptr<SubbandEngine> make_unsynchronised(const SpliceSizes& sizes) {
  std::vector<std::unique_ptr<Splicer>> splicers;
  for (std::size_t band = 0; band <= bark_borders_hertz.size(); ++band) {
    splicers.push_back(make_vsola(sizes, {own_search_seconds(band), 1.5}));
  }
  return make_independent_bands(sizes, bark_borders_hertz, std::move(splicers));
}

// The thesis counts each offset from 0, so a band is late by half its search on average. Ours are centred on
// the time map, and `from_zero` puts that lateness back.
double mean_difference(const SubbandEngine& engine, int bands, bool from_zero) {
  std::array<double, bark_borders_hertz.size() + 1> delays{};
  for (int band = 0; band < bands; ++band) {
    delays[band] = (from_zero ? own_search_seconds(band) / 2 : 0) -
                   static_cast<double>(engine.shift_of(band)) / band_rate;
  }
  double sum = 0;
  for (int one = 0; one < bands; ++one) {
    for (int other = 0; other < bands; ++other) sum += std::abs(delays[one] - delays[other]);
  }
  return sum / (bands * bands);
}

struct Delay {
  double from_zero = 0;
  double centred = 0;
};

// Equation 6-8 in milliseconds, over all bands and over the low ones. The published stretches run from 0.4
// to 2.
std::array<Delay, 2> delays_of(SubbandEngine& engine, const Clips& clips) {
  std::array<Delay, 2> delays{};
  double total_frames = 0;
  for (const double stretch : {0.4, 0.8, 1.4, 2.0}) {
    for (const Samples& clip : clips) {
      run_engine(engine, clip, steady_map(1 / stretch), [&](int frames) {
        for (const std::size_t i : {0, 1}) {
          const int bands = i == 0 ? engine.bands() : low_bands;
          delays[i].from_zero += frames * mean_difference(engine, bands, true);
          delays[i].centred += frames * mean_difference(engine, bands, false);
        }
        total_frames += frames;
      });
    }
  }
  for (Delay& delay : delays)
    delay = {1000 * delay.from_zero / total_frames, 1000 * delay.centred / total_frames};
  return delays;
}

bool print_cut(const char* kind, const Clips& clips, std::array<int, 2> published) {
  const StretchSettings settings;
  const SpliceSizes sizes({band_rate, 1}, settings);
  const std::array<Delay, 2> apart = delays_of(*make_unsynchronised(sizes), clips);
  const std::array<Delay, 2> together = delays_of(*make_synchronised_bands(sizes), clips);
  bool cut = true;
  for (const std::size_t i : {0, 1}) {
    const double left = together[i].centred;
    std::printf("| %s%s | %d %% | %.0f %% | %.1f to %.1f | %.0f %% |\n", kind,
                i == 0 ? "" : ", up to 1720 Hz", published[i], 100 * (1 - left / apart[i].from_zero),
                apart[i].from_zero, left, 100 * (1 - left / apart[i].centred));
    cut = cut && left < apart[i].from_zero;
  }
  return cut;
}

}  // namespace

bool compare_band_delays(const Recordings& recordings) {
  std::puts("## The cut in delay between bands (Dorran 2005, section 6.2.2)\n");
  std::puts(
      "| Signal | Published | Ours | Delay, ms | Ours against centred searches |\n|---|--:|--:|--:|--:|");
  const bool on_speech = print_cut("Speech", recordings.speech(band_rate), {33, 51});
  const bool on_music = print_cut("Music", recordings.music(band_rate), {22, 38});
  return report_finding("Synchronising cuts the delay", on_speech && on_music);
}

}  // namespace tsm::testing
