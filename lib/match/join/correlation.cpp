#include "match/join/correlation.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/fft.h"
#include "core/kernels.h"
#include "core/window.h"
#include "match/features/fingerprint.h"

namespace tsm::match {
namespace {

// 72 ms for transients and noise, 144 ms for notes, and 288 ms for notes between the harmonics of a voice.
constexpr std::array<int, 3> correlation_sizes{576, 1152, 2304};
constexpr std::array<int, 3> correlation_trend_bins{4, 4, 8};
// The shortest spectrum is compared with its own past, which fades by this share each frame.
constexpr float past_memory = 0.75F;
// 16 ms.
constexpr int widest_splice = 128;
constexpr int warm_up_frames = 4;
constexpr float no_energy = 1e-12F;

// From 50 Hz to 3.6 kHz.
constexpr int cells_in(int size) { return size * 4 / 9; }
constexpr int first_bin_in(int size) { return size / 144; }

void correlate_bands(std::span<const float> a, std::span<const float> b, std::span<float> out) {
  const int width = static_cast<int>(a.size() / out.size());
  for (std::size_t band = 0; band < out.size(); ++band) {
    const float* x = &a[band * width];
    const float* y = &b[band * width];
    out[band] = kernels::dot(x, y, width) /
                std::sqrt(kernels::dot(x, x, width) * kernels::dot(y, y, width) + no_energy);
  }
}

// One resolution of one track.
struct FineSpectrum {
  FineSpectrum(int size, int trend_bins)
      : trend(trend_bins),
        fft(size),
        window(hann_window(size)),
        frame(size),
        bins(fft.bins()),
        magnitudes(cells_in(size) + 2 * trend_bins),
        relief(cells_in(size)) {}

  void analyse(std::span<const float> samples) {
    kernels::multiply(&samples[(samples.size() - frame.size()) / 2], window.data(), frame.data(), fft.size());
    fft.forward(frame, bins);
    const Complex* from = &bins[first_bin_in(fft.size()) - trend];
    for (std::size_t k = 0; k < magnitudes.size(); ++k) {
      magnitudes[k] = std::sqrt(from[k].real() * from[k].real() + from[k].imag() * from[k].imag());
    }
    const int count = static_cast<int>(relief.size());
    std::ranges::fill(relief, no_energy);
    for (int i = 0; i <= 2 * trend; ++i) {
      kernels::add_scaled(&magnitudes[i], 1.0F / static_cast<float>(2 * trend + 1), relief.data(), count);
    }
    const float* own = &magnitudes[trend];
    float* out = relief.data();
    for (int k = 0; k < count; ++k) out[k] = own[k] / out[k] - 1;
  }

  int trend;
  RealFft fft;
  AlignedVector<float> window;
  AlignedVector<float> frame;
  AlignedVector<Complex> bins;
  std::vector<float> magnitudes;
  /// Each magnitude over its neighbours', less 1.
  std::vector<float> relief;
};

}  // namespace

class CorrelationMeter::Spectra {
 public:
  Spectra() {
    for (std::size_t i = 0; i < correlation_sizes.size(); ++i)
      resolutions_.emplace_back(correlation_sizes[i], correlation_trend_bins[i]);
  }

  void analyse(const CompactAudio& audio, double seconds, double step) {
    audio.read(seconds, step, samples_);
    for (FineSpectrum& resolution : resolutions_) resolution.analyse(samples_);
    const std::vector<float>& relief = resolutions_[0].relief;
    for (std::size_t k = 0; k < change_.size(); ++k) {
      change_[k] = relief[k] - past_[k];
      past_[k] += (1 - past_memory) * change_[k];
    }
  }

  void compare(const Spectra& other, std::span<float> out) const {
    correlate_bands(change_, other.change_, out.first(bands));
    correlate_bands(resolutions_[1].relief, other.resolutions_[1].relief,
                    out.subspan(bands, 2 * std::size_t{bands}));
    correlate_bands(resolutions_[2].relief, other.resolutions_[2].relief,
                    out.subspan(3 * std::size_t{bands}, bands));
    for (int band = 0; band < bands; ++band) out[4 * bands + band] = energy_in(band) / other.energy_in(band);
  }

  /// The phase of this track less the other's, at unit length.
  void phase_difference(const Spectra& other, std::span<float> real, std::span<float> imag) const {
    constexpr int first = first_bin_in(correlation_sizes[1]);
    const FineSpectrum& own = resolutions_[1];
    const FineSpectrum& theirs = other.resolutions_[1];
    for (std::size_t k = 0; k < real.size(); ++k) {
      const Complex product = multiply(own.bins[first + k], std::conj(theirs.bins[first + k]));
      const float scale =
          1 / (own.magnitudes[own.trend + k] * theirs.magnitudes[own.trend + k] + no_energy * no_energy);
      real[k] = product.real() * scale;
      imag[k] = product.imag() * scale;
    }
  }

  /// How well the phases of each band agree at the delay that suits all best. A stretcher that splices leaves
  /// the waveform whole between its splices, but some milliseconds off.
  void compare_spliced(const Spectra& other, std::span<float> out) {
    constexpr int size = correlation_sizes[0];
    constexpr int first = first_bin_in(size);
    const FineSpectrum& own = resolutions_[0];
    const FineSpectrum& theirs = other.resolutions_[0];
    std::array<Complex, cells_in(size)> unit{};
    for (std::size_t k = 0; k < unit.size(); ++k) {
      unit[k] = multiply(own.bins[first + k], std::conj(theirs.bins[first + k])) /
                (own.magnitudes[own.trend + k] * theirs.magnitudes[own.trend + k] + no_energy * no_energy);
    }
    std::ranges::fill(cross_spectrum_, Complex());
    std::ranges::copy(unit, &cross_spectrum_[first]);
    own.fft.inverse(cross_spectrum_, correlation_);
    int delay = 0;
    for (int lag = -widest_splice; lag <= widest_splice; ++lag) {
      if (correlation_[(lag + size) % size] > correlation_[(delay + size) % size]) delay = lag;
    }
    const Complex turn = std::polar(1.0F, 2 * std::numbers::pi_v<float> * static_cast<float>(delay) / size);
    auto rotation = Complex(std::pow(turn, first));
    std::ranges::fill(out, 0.0F);
    for (std::size_t k = 0; k < unit.size(); ++k, rotation = multiply(rotation, turn)) {
      out[k * out.size() / unit.size()] += multiply(unit[k], rotation).real();
    }
  }

 private:
  [[nodiscard]] float energy_in(int band) const {
    constexpr int width = cells_in(correlation_sizes[0]) / bands;
    const float* magnitudes = &resolutions_[0].magnitudes[correlation_trend_bins[0] + band * width];
    return kernels::dot(magnitudes, magnitudes, width) + no_energy;
  }

  std::vector<FineSpectrum> resolutions_;
  std::array<float, correlation_sizes.back()> samples_{};
  std::array<float, cells_in(correlation_sizes[0])> past_{};
  std::array<float, cells_in(correlation_sizes[0])> change_{};
  AlignedVector<Complex> cross_spectrum_ = AlignedVector<Complex>(correlation_sizes[0] / 2 + 1);
  AlignedVector<float> correlation_ = AlignedVector<float>(correlation_sizes[0]);
};

CorrelationMeter::CorrelationMeter(const CompactAudio& dub, const CompactAudio& film, const Reel& reel,
                                   bool drifts)
    : dub_(dub),
      film_(film),
      reel_(reel),
      uses_phase_(reel.phase_locked && !drifts),
      own_(std::make_unique<Spectra>()),
      other_(std::make_unique<Spectra>()),
      response_real_(cells_in(correlation_sizes[1])),
      response_imag_(response_real_.size()) {}

CorrelationMeter::CorrelationMeter(CorrelationMeter&& other) noexcept = default;
CorrelationMeter::~CorrelationMeter() = default;

void CorrelationMeter::analyse(const Alignment& alignment, double film, double wrong_by) {
  const auto whole_sample = [](double seconds) {
    return std::round(seconds * CompactAudio::rate) / CompactAudio::rate;
  };
  const double dub = alignment.dub_at(whole_sample(film));
  if (reel_.phase_locked) {
    own_->analyse(dub_, dub, alignment.tempo_at(dub));
  } else {
    own_->analyse(dub_, whole_sample(dub), 1 / reel_.pitch.value_or(1));
  }
  other_->analyse(film_, whole_sample(film + wrong_by), 1);
}

void CorrelationMeter::learn_phase(const Alignment& alignment, double film_from, int count) {
  constexpr int smoothing_bins = 4;
  const int size = static_cast<int>(response_real_.size());
  std::vector<float> real(size);
  std::vector<float> imag(size);
  for (int i = 0; i < count && uses_phase_; ++i) {
    analyse(alignment, film_from + i * print_seconds, 0);
    own_->phase_difference(*other_, real, imag);
    for (int shift = -smoothing_bins; shift <= smoothing_bins; ++shift) {
      const int from = std::max(shift, 0);
      kernels::add_scaled(&real[from], 1, &response_real_[from - shift], size - std::abs(shift));
      kernels::add_scaled(&imag[from], 1, &response_imag_[from - shift], size - std::abs(shift));
    }
  }
}

std::vector<CorrelationMeter::Correlation> CorrelationMeter::measure(const Alignment& alignment,
                                                                     double film_from, int count,
                                                                     double wrong_by) {
  std::vector<Correlation> all(count);
  std::vector<float> real(response_real_.size());
  std::vector<float> imag(real.size());
  const int width = static_cast<int>(real.size()) / bands;
  for (int i = -warm_up_frames; i < count; ++i) {
    analyse(alignment, film_from + i * print_seconds, wrong_by);
    if (i < 0) continue;
    own_->compare(*other_, all[i]);
    if (!uses_phase_) {
      own_->compare_spliced(*other_, std::span(all[i]).last(bands));
      continue;
    }
    own_->phase_difference(*other_, real, imag);
    for (int band = 0, k = 0; band < bands; ++band, k += width) {
      all[i][5 * bands + band] = kernels::dot(&real[k], &response_real_[k], width) +
                                 kernels::dot(&imag[k], &response_imag_[k], width);
    }
  }
  return all;
}

}  // namespace tsm::match
