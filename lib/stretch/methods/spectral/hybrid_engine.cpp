#include <utility>

#include "core/kernels.h"
#include "stretch/methods/spectral/frame_engine.h"
#include "stretch/methods/spectral/phase_vocoder.h"
#include "stretch/methods/spectral/spectral_engines.h"
#include "stretch/methods/splice/sola.h"

namespace tsm {
namespace {

// Dorran's sizes: a window of about 60 ms, a search of 20 ms, and a signal assumed stationary for 30 ms.
constexpr double hybrid_hop_seconds = 0.016;
constexpr int hybrid_hops = 4;
constexpr double hybrid_search_seconds = 0.02;
// The largest inaudible phase error between frames: 0.27 radians for hops of 15 ms.
constexpr double unheard_radians_per_second = 0.27 / 0.015;

class HybridEngine final : public FrameEngine {
 public:
  HybridEngine(Format format, const SpliceSizes& sizes, int hop, int search)
      : FrameEngine(format, {hop, hybrid_hops * hop, false, 5 * search / 4 + 2}),
        search_(search),
        tolerance_(static_cast<float>(unheard_radians_per_second * hop / format.sample_rate)),
        clock_(std::max(1, search / 2), hop),
        vocoder_(format.channels, hop, hybrid_hops),
        last_middle_(format.channels, hybrid_hops * hop / 2),
        aligner_(make_aligner(sizes.alignment(Alignment::normalised), format,
                              last_middle_.length() + search + 1)) {}

 private:
  void restart(const Source& /*source*/, std::int64_t /*centre*/) noexcept override {
    clock_.reset();
    shift_ = 0;
    coherent_ = true;
  }

  void add_frame(const Source& source, std::int64_t centre, Rows<float>& sum) noexcept override {
    const std::int64_t last_centre = centre - hop() + shift_;
    const std::int64_t last_shift = std::exchange(shift_, next_shift(source, centre));
    const bool reading_on = shift_ == last_shift;
    if (coherent_ && reading_on) return copy_frame(source.input, centre + shift_, sum);

    if (coherent_) vocoder_.restart(source.input, last_centre);
    vocoder_.advance(source.input, centre + shift_, PhaseLock::identity);
    // Phases are less certain across a splice, which uses up half of that tolerance.
    coherent_ = vocoder_.pull_toward_input(reading_on ? tolerance_ : tolerance_ / 2);
    vocoder_.stft().synthesise(vocoder_.spectra(), vocoder_.rotations(), sum);
  }

  // The shift near the time map at which the input is most like the last frame of output.
  std::int64_t next_shift(const Source& source, std::int64_t centre) noexcept {
    const auto output = static_cast<double>(centre);
    const Goal goal{place_of(source, centre).input - output, source.map.tempo_at(output)};
    if (!clock_.due(goal)) return shift_;
    const std::int64_t earliest = clock_.tick(goal) - search_ / 2;
    if (shift_ >= earliest && shift_ <= earliest + search_) return shift_;

    const int length = last_middle_.length();
    const std::int64_t first = centre - hop() - length / 2;
    if (!coherent_) vocoder_.stft().copy_middle(last_middle_);
    const Excerpt last =
        coherent_ ? Excerpt::of(source.input, first + shift_, length) : Excerpt::of(last_middle_, 0, length);
    const Excerpt candidates = Excerpt::of(source.input, first + earliest, length + search_);
    return earliest + aligner_->best_lag({last, candidates, search_ + 1});
  }

  void copy_frame(const SampleQueue& input, std::int64_t centre, Rows<float>& sum) noexcept {
    for (int c = 0; c < sum.count(); ++c) {
      kernels::multiply_add(input.at(c, centre - sum.length() / 2), vocoder_.stft().weight().data(),
                            sum[c].data(), sum.length());
    }
  }

  int search_;
  float tolerance_;
  DriftClock clock_;
  PhaseVocoder vocoder_;
  Rows<float> last_middle_;
  std::unique_ptr<Aligner> aligner_;
  std::int64_t shift_ = 0;
  bool coherent_ = true;  // the last frame had the input's own phases
};

}  // namespace

std::unique_ptr<Engine> make_hybrid_engine(Format format, const StretchSettings& settings) {
  const SpliceSizes sizes(format, settings);
  return std::make_unique<HybridEngine>(format, sizes, spectral_size(format, settings, hybrid_hop_seconds),
                                        sizes.search(hybrid_search_seconds));
}

}  // namespace tsm
