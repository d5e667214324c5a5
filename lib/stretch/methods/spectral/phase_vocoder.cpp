#include "stretch/methods/spectral/phase_vocoder.h"

#include <algorithm>
#include <utility>

namespace tsm {
namespace {

// A rise of 3 dB in one hop.
constexpr float risen_power = 2;
// Scaled locking multiplies phase differences by a factor that grows with the stretch. Limiting the stretch
// to this keeps the factor at 2 or less.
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
      rotations_(stft_.bins()),
      last_rotations_(rotations_),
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
  std::ranges::fill(rotations_, Complex(1));
}

void PhaseVocoder::advance(const SampleQueue& input, std::int64_t centre, PhaseLock lock,
                           double tempo) noexcept {
  std::swap(spectra_, last_spectra_);
  std::swap(power_, last_power_);
  std::swap(rotations_, last_rotations_);
  if (lock == PhaseLock::scaled) last_peaks_.assign(peaks_.begin(), peaks_.end());
  reading_on_ = centre == centre_ + hop_;
  if (!reading_on_) stft_.analyse(input, centre - hop_, hop_back_);
  take_frame(input, centre);
  switch (lock) {
    case PhaseLock::none:
      return rotate_each_bin();
    case PhaseLock::loose:
      return lock_loosely();
    case PhaseLock::identity:
      return lock_to_peaks();
    case PhaseLock::scaled:
      return lock_to_tracked_peaks(static_cast<float>((2 + std::min(1 / tempo, most_scaled_stretch)) / 3));
  }
}

Complex PhaseVocoder::continuation(int bin) const noexcept {
  return multiply(last_rotations_[bin],
                  agreement(last_spectra_, bin, reading_on_ ? last_spectra_ : hop_back_, bin));
}

void PhaseVocoder::rotate_each_bin() noexcept {
  for (int bin = 0; bin < stft_.bins(); ++bin) rotations_[bin] = direction_of(continuation(bin));
}

// Each bin takes the phase of the sum of itself and its neighbours, which the loudest of them dominates
// (Puckette 1995).
void PhaseVocoder::lock_loosely() noexcept {
  Complex below = 0;
  Complex here = continuation(0);
  for (int bin = 0; bin < stft_.bins(); ++bin) {
    const Complex above = bin + 1 < stft_.bins() ? continuation(bin + 1) : 0;
    rotations_[bin] = direction_of(below + here + above);
    below = std::exchange(here, above);
  }
}

void PhaseVocoder::lock_to_peaks() noexcept {
  for (const SpectralPeak& peak : peaks_) rotate_region(peak, direction_of(continuation(peak.bin)));
}

// A peak continues the one in whose region it lies, and the phase differences to its neighbours are scaled
// (Laroche and Dolson 1999).
void PhaseVocoder::lock_to_tracked_peaks(float scale) noexcept {
  auto last = last_peaks_.begin();
  for (const SpectralPeak& peak : peaks_) {
    while (last->end <= peak.bin) ++last;
    // Beyond the main lobe it is another partial, whose phase says nothing about this one.
    const Complex rotation =
        direction_of(continuation(std::abs(last->bin - peak.bin) <= 2 ? last->bin : peak.bin));
    rotate_region(peak, rotation);
    if (peak.bin == 0) continue;
    for (const int step : {-1, 1}) {
      float difference = 0;
      for (int bin = peak.bin + step; bin >= peak.begin && bin < peak.end; bin += step) {
        difference += std::arg(agreement(spectra_, bin, spectra_, bin - step));
        rotations_[bin] = multiply(rotation, std::polar(1.0F, (scale - 1) * difference));
      }
    }
  }
}

void PhaseVocoder::rotate_region(const SpectralPeak& peak, Complex rotation) noexcept {
  // The DC bin has no phase to rotate.
  std::fill(rotations_.begin() + peak.begin, rotations_.begin() + peak.end,
            peak.bin == 0 ? Complex(1) : rotation);
}

void PhaseVocoder::reset_risen_peaks() noexcept {
  for (const SpectralPeak& peak : peaks_) {
    if (power_[peak.bin] > risen_power * last_power_[peak.bin]) rotate_region(peak, 1);
  }
}

bool PhaseVocoder::pull_toward_input(float radians) noexcept {
  const Complex step_back = std::polar(1.0F, radians);
  bool arrived = true;
  for (const SpectralPeak& peak : peaks_) {
    const Complex rotation = rotations_[peak.bin];
    const bool near = rotation.real() >= step_back.real();
    rotate_region(
        peak, near ? Complex(1) : multiply(rotation, rotation.imag() > 0 ? std::conj(step_back) : step_back));
    arrived = arrived && near;
  }
  return arrived;
}

}  // namespace tsm
