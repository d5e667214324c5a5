#include <algorithm>
#include <array>
#include <numbers>
#include <random>

#include "analysis/peaks/spectral_peaks.h"
#include "analysis/pitch/pitch_tracker.h"
#include "stretch/methods/spectral/frame_engine.h"
#include "stretch/methods/spectral/hann_stft.h"
#include "stretch/methods/spectral/partial_bank.h"
#include "stretch/methods/spectral/spectral_band.h"
#include "stretch/methods/spectral/spectral_engines.h"

namespace tsm {
namespace {

// Windows of 64, 40 and 32 ms: low partials lie closer together, and high ones change faster.
constexpr double sinusoidal_hop_seconds = 0.008;
constexpr std::array window_hops{8, 5, 4};
constexpr std::array window_lowest_hertz{0.0, 700.0, 2400.0};

// How far a peak must exceed the geometric mean of the power around it to start a partial, and to continue
// one. One noise bin in a thousand passes the first threshold.
constexpr float prominence_to_begin = 12;
constexpr float prominence_to_go_on = 4;
constexpr int floor_half_width_bins = 12;
// Power of -100 dBFS, and 80 dB below the frame's loudest bin.
constexpr float faintest_partial = 1e-10F;
constexpr float faintest_partial_share = 1e-8F;
// Below this periodicity the signal is not treated as a single voice.
constexpr float voice_clarity = 0.75F;

// The Hann window's main lobe reaches 2 bins to each side, and holds 1.5 times the power of its top.
constexpr float main_lobe_bins = 2;
constexpr float main_lobe_power = 1.5F;
// A bin within 6 dB of what a partial's side lobes put there is not noise.
constexpr float leakage_margin = 4;
constexpr int envelope_half_width_bins = 2;
constexpr int random_phases = 256;

float lobe_power(std::span<const float> power, const SpectralPeak& peak, float position) {
  float sum = 0;
  for (int bin = std::max(peak.begin, peak.bin - 2); bin < std::min(peak.end, peak.bin + 3); ++bin) {
    if (std::abs(static_cast<float>(bin) - position) < main_lobe_bins) sum += power[bin];
  }
  return sum;
}

void erase_partial(std::span<float> power, const SpectralPeak& peak, float position) {
  const float top = power[peak.bin];
  for (int bin = peak.begin; bin < peak.end; ++bin) {
    const float distance = std::abs(static_cast<float>(bin) - position);
    const float fall = std::numbers::pi_v<float> * distance * (distance * distance - 1);
    if (distance < main_lobe_bins || power[bin] * fall * fall < leakage_margin * top) power[bin] = 0;
  }
}

// The mean of the bins around `bin` that are not erased.
float noise_envelope(std::span<const float> power, int bin) {
  float sum = 0;
  float count = 0;
  const int last = std::min(static_cast<int>(power.size()) - 1, bin + envelope_half_width_bins);
  for (int near = std::max(0, bin - envelope_half_width_bins); near <= last; ++near) {
    sum += power[near];
    count += power[near] > 0 ? 1 : 0;
  }
  return sum / count;
}

class SinusoidalEngine final : public FrameEngine {
 public:
  SinusoidalEngine(Format format, int hop, PitchTracker tracker)
      : FrameEngine(format, {hop, window_hops[0] * hop, true,
                             std::max(0, tracker.reach() - window_hops[0] * hop / 2)}),
        tracker_(std::move(tracker)),
        bank_(format.channels, format.sample_rate, hop),
        finder_(window_hops[0] * hop / 2 + 1),
        log_power_before_(window_hops[0] * hop / 2 + 2),
        gains_(window_hops[0] * hop / 2 + 1) {
    layers_.reserve(window_hops.size());
    for (std::size_t i = 0; i < window_hops.size(); ++i) {
      layers_.emplace_back(HannStft(format.channels, hop, window_hops[i]),
                           window_lowest_hertz[i] / format.sample_rate);
    }
    for (int i = 0; i < random_phases; ++i)
      phasors_[i] = std::polar(1.0F, 2 * std::numbers::pi_v<float> * i / random_phases);
  }

 private:
  struct Layer {
    Layer(HannStft transform, double lowest)
        : stft(std::move(transform)),
          band(stft.size(), lowest),
          spectra(stft.make_spectra()),
          power(stft.bins()) {}

    HannStft stft;
    SpectralBand band;
    Rows<Complex> spectra;
    /// After the partials are removed, that of the residual noise.
    AlignedVector<float> power;
  };

  void restart(const Source& /*source*/, std::int64_t /*centre*/) noexcept override {
    tracker_.reset();
    bank_.reset();
    random_.seed();
  }

  void add_frame(const Source& source, std::int64_t centre, Rows<float>& sum) noexcept override {
    const AttackPath::Place place = place_of(source, centre);
    const std::int64_t input = std::llround(place.input);
    analyse(source.input, input);
    const Pitch pitch = tracker_.at(source.input, input);
    bank_.begin(pitch.voiced() && pitch.clarity >= voice_clarity ? 1 / pitch.period : 0);

    // The energy that a transient adds is not modelled, and is played unchanged.
    const bool births = !place.since_attack || *place.since_attack > hold() - 2 * hop();
    for (Layer& layer : layers_) {
      take_partials(layer, births);
      set_residual_gains(layer, place.since_attack.has_value());
      layer.stft.synthesise(layer.spectra, gains_, sum);
    }
    bank_.play(sum, sum.length() / 2 - hop());
  }

  void analyse(const SampleQueue& input, std::int64_t centre) noexcept {
    for (std::size_t i = 0; i < layers_.size(); ++i) {
      Layer& layer = layers_[i];
      layer.stft.analyse(input, centre, layer.spectra);
      sum_power(layer.spectra, layer.power);
      if (i > 0) layer.band.meet(layers_[i - 1].band, layer.power);
    }
    faintest_ = std::max(faintest_partial, faintest_partial_share * std::ranges::max(layers_.back().power));
  }

  [[nodiscard]] bool is_partial(double frequency, double prominence, bool births) const noexcept {
    const bool harmonic = bank_.harmonic_at(frequency) > 0;
    if (bank_.could_continue(frequency)) return prominence > prominence_to_go_on || harmonic;
    return births && prominence > (harmonic ? 1 : prominence_to_begin);
  }

  void take_partials(Layer& layer, bool births) noexcept {
    const int begin = layer.band.begin();
    const int end = layer.band.end();
    const int bins = std::min(layer.stft.bins(), end + floor_half_width_bins);
    const std::span<float> power = std::span(layer.power).first(bins);
    for (int bin = 0; bin < bins; ++bin) {
      log_power_before_[bin + 1] =
          log_power_before_[bin] + std::log(power[bin] + faintest_ / prominence_to_begin);
    }
    for (const SpectralPeak& peak : finder_.find(power, PeakBorder::valley)) {
      if (peak.bin == 0 || power[peak.bin] < faintest_) continue;
      const int low = std::max(0, peak.bin - floor_half_width_bins);
      const int high = std::min(bins, peak.bin + floor_half_width_bins + 1);
      const double floor = std::exp((log_power_before_[high] - log_power_before_[low]) / (high - low));
      const float position = hann_peak_position(power, peak.bin);
      const double frequency = layer.band.frequency_of(position);
      if (!is_partial(frequency, power[peak.bin] / floor, births)) continue;
      const float gain = std::sqrt(lobe_power(power, peak, position) / (main_lobe_power * power[peak.bin]));
      // The skirts of a partial in a neighbouring layer are not noise either.
      const bool own = peak.bin >= begin && peak.bin < end;
      if (!own || bank_.add(frequency, layer.spectra, peak.bin, gain)) erase_partial(power, peak, position);
    }
  }

  // Noise keeps only its envelope, and gets new phases so that slowing does not make it ring.
  void set_residual_gains(Layer& layer, bool attack) noexcept {
    std::ranges::fill(gains_, Complex{});
    int first = layer.band.begin();
    // A DC offset fills the first two bins, whose phases must not be randomised.
    if (first == 0 && layer.power[0] > layer.power[1]) {
      for (; first < 2; ++first) {
        gains_[first] = 1;
        layer.power[first] = 0;
      }
    }
    // Frames with random phases add in power, not in amplitude.
    const auto overlap = static_cast<float>(layer.stft.size()) / static_cast<float>(hop());
    for (int bin = first, end = layer.band.end(); bin < end; ++bin) {
      if (layer.power[bin] <= 0) continue;
      gains_[bin] =
          attack ? 1
                 : phasors_[(random_() >> 8) % random_phases] *
                       (std::sqrt(overlap * noise_envelope(layer.power, bin)) / std::sqrt(layer.power[bin]));
    }
  }

  PitchTracker tracker_;
  PartialBank bank_;
  std::vector<Layer> layers_;
  PeakFinder finder_;
  std::vector<double> log_power_before_;
  AlignedVector<Complex> gains_;
  std::array<Complex, random_phases> phasors_{};
  std::minstd_rand random_;
  float faintest_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_sinusoidal_engine(Format format, const StretchSettings& settings) {
  return std::make_unique<SinusoidalEngine>(format, spectral_size(format, settings, sinusoidal_hop_seconds),
                                            PitchTracker(format));
}

}  // namespace tsm
