#pragma once

#include "core/stft.h"
#include "pitch/factor_curve.h"
#include "pitch/spectral_envelope.h"
#include "stream/engine.h"

namespace tsm {

/// Takes the input apart into overlapping spectra, measures the envelope of each, lets a subclass change
/// them, and puts them together again at the power that they had.
class EnvelopeEngine : public Engine {
 public:
  [[nodiscard]] Reach reach() const noexcept final;
  void start(const Source& source, std::int64_t position) noexcept final;
  int render(const Source& source, std::int64_t position, Rows<float>& output) noexcept final;

 protected:
  static constexpr int hops_per_window = 4;

  EnvelopeEngine(Format format, double window_seconds, const FactorCurve& factor);

  [[nodiscard]] const RealFft& fft() const noexcept { return stft_.fft(); }

  virtual void forget() noexcept {}
  /// Each channel's spectrum has its time 0 in the middle of the window; `power` is their sum.
  virtual void change(Rows<Complex>& spectra, std::span<const float> power, const SpectralEnvelope& envelope,
                      float factor) noexcept = 0;

 private:
  void add_window(const SampleQueue& input, std::int64_t start, double factor) noexcept;
  void step_on() noexcept;

  const FactorCurve& factor_;
  Stft stft_;
  int hop_;
  SpectralEnvelope envelope_;
  AlignedVector<float> power_;
  Rows<Complex> spectra_;
  Rows<float> sum_;  // the output from the start of the next window on
};

}  // namespace tsm
