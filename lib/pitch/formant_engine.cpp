#include <algorithm>
#include <cmath>

#include "pitch/envelope_engine.h"
#include "pitch/voice_engines.h"

namespace tsm {
namespace {

// Resolves the harmonics of a low voice, and follows its consonants.
constexpr double formant_window_seconds = 0.032;

// Filters with the ratio of the moved envelope to the present one. The filter has minimum phase, as a vocal
// tract has, so the voice's pulses stay sharp and nothing rings before them.
class FormantEngine final : public EnvelopeEngine {
 public:
  FormantEngine(Format format, const FactorCurve& factor)
      : EnvelopeEngine(format, formant_window_seconds, factor),
        filter_(fft().bins()),
        cepstrum_(fft().size()) {}

 private:
  void change(Rows<Complex>& spectra, std::span<const float> /*power*/, const SpectralEnvelope& envelope,
              float factor) noexcept override {
    if (factor == 1) return;
    for (std::size_t k = 0; k < filter_.size(); ++k) {
      filter_[k] = envelope.log_gain(static_cast<float>(k), static_cast<float>(k) / factor);
    }
    add_minimum_phase();
    for (Complex& value : filter_) value = std::polar(std::exp(value.real()), value.imag());
    for (int c = 0; c < spectra.count(); ++c) {
      std::ranges::transform(spectra[c], filter_, spectra[c].begin(), multiply);
    }
  }

  // Folds the cepstrum of the log gain onto positive times.
  void add_minimum_phase() noexcept {
    fft().inverse(filter_, cepstrum_);
    const int half = fft().size() / 2;
    const float scale = 1 / static_cast<float>(fft().size());
    for (int i = 0; i <= half; ++i) cepstrum_[i] *= i == 0 || i == half ? scale : 2 * scale;
    std::fill(cepstrum_.begin() + half + 1, cepstrum_.end(), 0.0F);
    fft().forward(cepstrum_, filter_);
  }

  AlignedVector<Complex> filter_;
  AlignedVector<float> cepstrum_;
};

}  // namespace

std::unique_ptr<Engine> make_formant_engine(Format format, const FactorCurve& factor) {
  return std::make_unique<FormantEngine>(format, factor);
}

}  // namespace tsm
