#include "stretch/methods/subband/subband_engine.h"

#include <stdexcept>

#include "stretch/methods/splice/sola.h"
#include "stretch/methods/splice/splice_engine.h"

namespace tsm {
namespace {

// Long enough to separate bands 200 Hz wide.
constexpr double band_filter_seconds = 0.0213;

// SASOLA's 17 bands at 44.1 kHz (Tan and Lin 2000), and its frames: shorter above the lowest band when
// slowing.
constexpr int uniform_bands = 17;
constexpr double uniform_width_hertz = 22050.0 / uniform_bands;
constexpr double sasola_frame_seconds = 0.04;
constexpr double sasola_upper_slow_frame_seconds = 0.02;

// Dorran and Lawlor (2003) search less in higher bands, to keep them together.
double uniform_vsola_search_seconds(double lowest_hertz) {
  return lowest_hertz > 15000 ? 0.005 : lowest_hertz > 10000 ? 0.01 : lowest_hertz > 5000 ? 0.015 : 0.02;
}

Extent widest_extent(const std::vector<std::unique_ptr<Splicer>>& splicers) {
  Extent widest;
  for (const auto& splicer : splicers) {
    const Extent& extent = splicer->extent();
    widest = {std::max(widest.window, extent.window), std::max(widest.lead, extent.lead),
              std::max(widest.stray, extent.stray), std::max(widest.longest_wait, extent.longest_wait)};
  }
  return widest;
}

class IndependentBands final : public SubbandEngine {
 public:
  IndependentBands(const SpliceSizes& sizes, std::span<const double> borders_hertz,
                   std::vector<std::unique_ptr<Splicer>> splicers)
      : SubbandEngine(sizes, borders_hertz, widest_extent(splicers)) {
    for (int band = 0; band < bands(); ++band)
      tracks_.emplace_back(sizes.format().channels, std::move(splicers[band]));
  }

  [[nodiscard]] Reach reach() const noexcept override { return splitter_reach(); }
  [[nodiscard]] std::int64_t shift_of(int band) const noexcept override {
    return tracks_[band].tape().shift();
  }

  void start(const Source& source, std::int64_t position) noexcept override {
    split_start(source, position);
    for (int band = 0; band < bands(); ++band) tracks_[band].start(splitter()[band], position);
  }

  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept override {
    const Goal goal = Goal::on(source.map, position + extent().lead);
    split_around(source, position, goal);
    int frames = extent().longest_wait;
    for (int band = 0; band < bands(); ++band)
      frames = std::min(frames, tracks_[band].prepare(splitter()[band], goal));
    clear_start(output, frames);
    for (SplicedTrack& track : tracks_) track.play(output, frames);
    return frames;
  }

 private:
  std::vector<SplicedTrack> tracks_;
};

std::unique_ptr<SubbandEngine> make_uniform_bands(const SpliceSizes& sizes, Bands layout) {
  std::vector<double> borders;
  std::vector<std::unique_ptr<Splicer>> splicers;
  for (int band = 0; band < uniform_bands; ++band) {
    const double lowest_hertz = band * uniform_width_hertz;
    if (band > 0) borders.push_back(lowest_hertz);
    const double slow_frame = band == 0 ? sasola_frame_seconds : sasola_upper_slow_frame_seconds;
    splicers.push_back(layout == Bands::sasola
                           ? make_saola(sizes, sasola_frame_seconds, slow_frame)
                           : make_vsola(sizes, {uniform_vsola_search_seconds(lowest_hertz)}));
  }
  return make_independent_bands(sizes, borders, std::move(splicers));
}

}  // namespace

SubbandEngine::SubbandEngine(const SpliceSizes& sizes, std::span<const double> borders_hertz, Extent extent)
    : extent_(extent),
      splitter_(sizes.format(), borders_hertz,
                static_cast<double>(sizes.frames(band_filter_seconds)) / sizes.format().sample_rate,
                extent.stray + extent.tape_length()) {}

Reach SubbandEngine::splitter_reach() const noexcept {
  return {extent_.lead + extent_.stray + splitter_.reach_behind() + 1,
          extent_.tape_length() - std::min(extent_.lead, extent_.stray) + splitter_.reach_ahead() + 1,
          std::max(extent_.lead, extent_.longest_wait)};
}

void SubbandEngine::split_start(const Source& source, std::int64_t position) noexcept {
  splitter_.reset();
  splitter_.cover(source.input, position, position + extent_.window + extent_.longest_wait);
}

void SubbandEngine::split_around(const Source& source, std::int64_t position, Goal goal) noexcept {
  const std::int64_t reading = position + std::llround(goal.shift);
  splitter_.cover(source.input, reading - extent_.stray, reading + extent_.tape_length());
}

std::unique_ptr<SubbandEngine> make_independent_bands(const SpliceSizes& sizes,
                                                      std::span<const double> borders_hertz,
                                                      std::vector<std::unique_ptr<Splicer>> splicers) {
  return std::make_unique<IndependentBands>(sizes, borders_hertz, std::move(splicers));
}

std::unique_ptr<Engine> make_subband_engine(Format format, const StretchSettings& settings) {
  const SpliceSizes sizes(format, settings);
  switch (settings.bands) {
    case Bands::bark:
      return make_synchronised_bands(sizes);
    case Bands::sasola:
    case Bands::vsola:
      return make_uniform_bands(sizes, settings.bands);
  }
  throw std::invalid_argument("there is no such layout of bands");
}

}  // namespace tsm
