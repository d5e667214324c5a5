#include "stretch/methods/spectral/phase_vocoder.h"

#include <algorithm>
#include <utility>

namespace tsm {
namespace {

// A rise of 3 dB in one hop.
constexpr float risen_power = 2;
// The scale of phase differences grows with the stretch. Up to this one it at most doubles them.
constexpr double most_scaled_stretch = 4;

}  // namespace

PhaseVocoder::PhaseVocoder(int channels, int hop, int hops)
    : hop_(hop),
      stft_(channels, hop, hops),
      spectra_(stft_.make_spectra()),
      last_spectra_(spectra_),
      hop_back_(spectra_),
      power_(stft_.bins()),
      last_power_(power_),
      turns_(stft_.bins()),
      last_turns_(turns_),
      finder_(stft_.bins()) {
  last_peaks_.reserve(stft_.bins());
}

void PhaseVocoder::take_frame(const SampleQueue& input, std::int64_t centre) noexcept {
  centre_ = centre;
  stft_.analyse(input, centre, spectra_);
  sum_power(spectra_, power_);
  peaks_ = finder_.find(power_, PeakBorder::midpoint);
}

void PhaseVocoder::restart(const SampleQueue& input, std::int64_t centre) noexcept {
  take_frame(input, centre);
  std::ranges::fill(turns_, Complex(1));
}

void PhaseVocoder::advance(const SampleQueue& input, std::int64_t centre, PhaseLock lock,
                           double tempo) noexcept {
  std::swap(spectra_, last_spectra_);
  std::swap(power_, last_power_);
  std::swap(turns_, last_turns_);
  if (lock == PhaseLock::scaled) last_peaks_.assign(peaks_.begin(), peaks_.end());
  reading_on_ = centre == centre_ + hop_;
  if (!reading_on_) stft_.analyse(input, centre - hop_, hop_back_);
  take_frame(input, centre);
  switch (lock) {
    case PhaseLock::none:
      return turn_each_bin();
    case PhaseLock::loose:
      return lock_loosely();
    case PhaseLock::identity:
      return lock_to_peaks();
    case PhaseLock::scaled:
      return lock_to_tracked_peaks(static_cast<float>((2 + std::min(1 / tempo, most_scaled_stretch)) / 3));
  }
}

Complex PhaseVocoder::continuation(int bin) const noexcept {
  return multiply(last_turns_[bin],
                  agreement(last_spectra_, bin, reading_on_ ? last_spectra_ : hop_back_, bin));
}

void PhaseVocoder::turn_each_bin() noexcept {
  for (int bin = 0; bin < stft_.bins(); ++bin) turns_[bin] = direction_of(continuation(bin));
}

// Each bin goes with the sum of itself and its neighbours, which the loudest of them leads (Puckette 1995).
void PhaseVocoder::lock_loosely() noexcept {
  Complex below = 0;
  Complex here = continuation(0);
  for (int bin = 0; bin < stft_.bins(); ++bin) {
    const Complex above = bin + 1 < stft_.bins() ? continuation(bin + 1) : 0;
    turns_[bin] = direction_of(below + here + above);
    below = std::exchange(here, above);
  }
}

void PhaseVocoder::lock_to_peaks() noexcept {
  for (const SpectralPeak& peak : peaks_) turn_region(peak, direction_of(continuation(peak.bin)));
}

// A peak continues the one in whose region it lies, and the phase differences to its neighbours are scaled
// (Laroche and Dolson 1999).
void PhaseVocoder::lock_to_tracked_peaks(float scale) noexcept {
  auto last = last_peaks_.begin();
  for (const SpectralPeak& peak : peaks_) {
    while (last->end <= peak.bin) ++last;
    // Beyond the main lobe it is another partial, whose phase says nothing about this one.
    const Complex turn =
        direction_of(continuation(std::abs(last->bin - peak.bin) <= 2 ? last->bin : peak.bin));
    turn_region(peak, turn);
    if (peak.bin == 0) continue;
    for (const int step : {-1, 1}) {
      float difference = 0;
      for (int bin = peak.bin + step; bin >= peak.begin && bin < peak.end; bin += step) {
        difference += std::arg(agreement(spectra_, bin, spectra_, bin - step));
        turns_[bin] = multiply(turn, std::polar(1.0F, (scale - 1) * difference));
      }
    }
  }
}

void PhaseVocoder::turn_region(const SpectralPeak& peak, Complex turn) noexcept {
  // An offset from zero has no phase to turn.
  std::fill(turns_.begin() + peak.begin, turns_.begin() + peak.end, peak.bin == 0 ? Complex(1) : turn);
}

void PhaseVocoder::reset_risen_peaks() noexcept {
  for (const SpectralPeak& peak : peaks_) {
    if (power_[peak.bin] > risen_power * last_power_[peak.bin]) turn_region(peak, 1);
  }
}

bool PhaseVocoder::pull_toward_input(float radians) noexcept {
  const Complex pull = std::polar(1.0F, radians);
  bool arrived = true;
  for (const SpectralPeak& peak : peaks_) {
    const Complex turn = turns_[peak.bin];
    const bool near = turn.real() >= pull.real();
    turn_region(peak, near ? Complex(1) : multiply(turn, turn.imag() > 0 ? std::conj(pull) : pull));
    arrived = arrived && near;
  }
  return arrived;
}

}  // namespace tsm
