#include <algorithm>
#include <array>
#include <stdexcept>
#include <vector>

#include "stretch/methods/spectral/frame_engine.h"
#include "stretch/methods/spectral/phase_vocoder.h"
#include "stretch/methods/spectral/spectral_band.h"
#include "stretch/methods/spectral/spectral_engines.h"

namespace tsm {
namespace {

struct Resolution {
  int hops;
  double lowest_hertz;
};

// A window of 64 ms.
constexpr double single_hop_seconds = 0.016;
constexpr std::array single_resolution{Resolution{4, 0}};

// Windows of 85, 43 and 32 ms, near Bonada's (2000), and his borders.
constexpr double multiple_hop_seconds = 0.0107;
constexpr std::array multiple_resolutions{Resolution{8, 0}, Resolution{4, 700}, Resolution{3, 2400}};

class VocoderEngine final : public FrameEngine {
 public:
  VocoderEngine(Format format, const StretchSettings& settings, int hop,
                std::span<const Resolution> resolutions)
      : FrameEngine(format, {hop, hop * resolutions.front().hops, settings.transient_reset}),
        lock_(settings.phase_lock) {
    layers_.reserve(resolutions.size());
    for (const Resolution& resolution : resolutions) {
      layers_.push_back({PhaseVocoder(format.channels, hop, resolution.hops),
                         SpectralBand(hop * resolution.hops, resolution.lowest_hertz / format.sample_rate)});
    }
    gains_.resize(layers_.front().vocoder.stft().bins());
  }

 private:
  struct Layer {
    PhaseVocoder vocoder;
    SpectralBand band;
  };

  void restart(const Source& source, std::int64_t centre) noexcept override {
    for (Layer& layer : layers_) layer.vocoder.restart(source.input, centre - hop());
  }

  void add_frame(const Source& source, std::int64_t centre, Rows<float>& sum) noexcept override {
    const AttackPath::Place place = place_of(source, centre);
    const double tempo = place.since_attack ? 1 : source.map.tempo_at(static_cast<double>(centre));
    for (Layer& layer : layers_) {
      layer.vocoder.advance(source.input, std::llround(place.input), lock_, tempo);
      if (place.since_attack) layer.vocoder.reset_risen_peaks();
    }
    for (std::size_t upper = 1; upper < layers_.size(); ++upper)
      set_border(layers_[upper - 1], layers_[upper]);
    for (auto& [vocoder, band] : layers_) {
      std::ranges::fill(gains_, Complex{});
      std::copy_n(&vocoder.rotations()[band.begin()], band.end() - band.begin(), &gains_[band.begin()]);
      vocoder.stft().synthesise(vocoder.spectra(), gains_, sum);
    }
  }

  // Each band copies its neighbour's rotations for the bins that it does not play, so that a partial keeps
  // its phase when the border moves across it.
  static void set_border(Layer& lower, Layer& upper) noexcept {
    upper.band.meet(lower.band, upper.vocoder.power());
    const auto copy_rotations = [](Layer& from, Layer& to, double low, double high) {
      const std::span<const Complex> rotations = from.vocoder.rotations();
      const int last = static_cast<int>(rotations.size()) - 1;
      for (int bin = to.band.bin_at(low), end = to.band.bin_at(high); bin < end; ++bin) {
        to.vocoder.rotations()[bin] = rotations[std::min(last, from.band.bin_at(to.band.frequency_of(bin)))];
      }
    };
    const double border = upper.band.lowest();
    copy_rotations(lower, upper, border / 2, border);
    copy_rotations(upper, lower, border, 2 * border);
  }

  PhaseLock lock_;
  std::vector<Layer> layers_;
  AlignedVector<Complex> gains_;
};

}  // namespace

std::unique_ptr<Engine> make_vocoder_engine(Format format, const StretchSettings& settings) {
  if (settings.phase_lock < PhaseLock::none || settings.phase_lock > PhaseLock::scaled) {
    throw std::invalid_argument("there is no such kind of phase locking");
  }
  if (settings.multi_resolution) {
    return std::make_unique<VocoderEngine>(
        format, settings, spectral_size(format, settings, multiple_hop_seconds), multiple_resolutions);
  }
  return std::make_unique<VocoderEngine>(
      format, settings, spectral_size(format, settings, single_hop_seconds), single_resolution);
}

}  // namespace tsm
