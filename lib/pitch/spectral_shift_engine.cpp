#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/peaks/spectral_peaks.h"
#include "core/resample/polyphase.h"
#include "pitch/envelope_engine.h"
#include "pitch/voice_engines.h"

namespace tsm {
namespace {

// Each harmonic of a low voice needs a peak of its own.
constexpr double shift_window_seconds = 0.053;

// Moves each peak with its slopes, and rotates it by the phase that its change of frequency has built up
// (Laroche and Dolson 1999).
class SpectralShiftEngine final : public EnvelopeEngine {
 public:
  SpectralShiftEngine(Format format, const FactorCurve& factor)
      : EnvelopeEngine(format, shift_window_seconds, factor),
        peaks_(fft().bins()),
        phase_offsets_(fft().bins()),
        next_phase_offsets_(fft().bins()),
        moved_(format.channels, fft().bins()) {}

 private:
  void forget() noexcept override { std::ranges::fill(phase_offsets_, 0.0F); }

  void change(Rows<Complex>& spectra, std::span<const float> power, const SpectralEnvelope& envelope,
              float factor) noexcept override {
    moved_.clear();
    for (const SpectralPeak& peak : peaks_.find(power, PeakBorder::valley)) {
      const float from = hann_peak_position(power, peak.bin);
      const float distance = from * (factor - 1);
      // Half a hop's worth on each side of the window's middle, so that a glide is followed without lag.
      const float half_hop_cycles = distance / (2 * hops_per_window);
      const float offset = phase_offsets_[peak.bin] + half_hop_cycles;
      std::fill(&next_phase_offsets_[peak.begin], next_phase_offsets_.data() + peak.end,
                offset + half_hop_cycles - std::round(offset + half_hop_cycles));
      if (from + distance >= static_cast<float>(moved_.length())) continue;
      const float gain = std::exp(envelope.log_gain(from, from + distance));
      move(spectra, peak, distance,
           std::polar(gain, 2 * std::numbers::pi_v<float> * (offset - std::round(offset))));
    }
    std::swap(phase_offsets_, next_phase_offsets_);
    std::swap(spectra, moved_);
  }

  // A bin that lands between two is shared among four.
  void move(const Rows<Complex>& spectra, SpectralPeak peak, float distance, Complex rotation) noexcept {
    const auto whole = static_cast<int>(std::floor(distance));
    const auto shares = cubic_shares(distance - static_cast<float>(whole));
    const int last = moved_.length() - 1;
    for (int c = 0; c < spectra.count(); ++c) {
      const std::span<Complex> row = moved_[c];
      for (int bin = peak.begin; bin < peak.end; ++bin) {
        const Complex value = multiply(spectra[c][bin], rotation);
        for (int i = 0; i < 4; ++i) {
          const int to = bin + whole + i - 1;
          if (to >= 0 && to <= last) row[to] += value * shares[i];
        }
      }
    }
  }

  PeakFinder peaks_;
  std::vector<float> phase_offsets_;  // in cycles, for each bin of the input
  std::vector<float> next_phase_offsets_;
  Rows<Complex> moved_;
};

}  // namespace

std::unique_ptr<Engine> make_spectral_shift_engine(Format format, const FactorCurve& factor) {
  return std::make_unique<SpectralShiftEngine>(format, factor);
}

}  // namespace tsm
