#include "stretch/methods/spectral/partial_bank.h"

#include <algorithm>
#include <array>
#include <numbers>

#include "stretch/methods/spectral/hann_stft.h"

namespace tsm {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

// Enough for every harmonic of a low voice up to 15 kHz.
constexpr int most_partials = 256;
// How far a partial may move in a hop: half a semitone, within these bounds.
constexpr double matching_share = 0.03;
constexpr double least_matching_hertz = 20;
constexpr double most_matching_hertz = 80;
// A pitch that changes more in one hop is another note or a wrong octave.
constexpr double steepest_glide = 1.25;
// How far a harmonic may lie from its place, in harmonics.
constexpr double harmonic_slack = 0.2;
// The lowest harmonics determine the timing of the glottal pulses. A grid this fine does not miss the best
// delay.
constexpr int leading_harmonics = 8;
constexpr int angle_grid = 64;

// sin(2 pi cycles) for cycles above -1, to within 1e-5. Unlike std::sin it vectorises.
inline float sine_of_cycles(float cycles) {
  const float wrapped = cycles - static_cast<float>(static_cast<int>(cycles + 1.5F) - 1);
  const float x =
      std::copysign(0.25F - std::abs(std::abs(wrapped) - 0.25F), wrapped) * static_cast<float>(two_pi);
  const float x2 = x * x;
  return x * (1 + x2 * (-1.0F / 6 + x2 * (1.0F / 120 + x2 * (-1.0F / 5040 + x2 * (1.0F / 362880)))));
}

Complex phasor_of_cycles(double cycles) { return Complex(std::polar(1.0, two_pi * cycles)); }

}  // namespace

PartialBank::PartialBank(int channels, int sample_rate, int hop)
    : hop_(hop),
      hertz_(1.0 / sample_rate),
      last_{{}, Rows<Complex>(channels, most_partials)},
      now_(last_),
      cosine_(hop),
      sine_(hop) {
  last_.partials.reserve(most_partials);
  now_.partials.reserve(most_partials);
}

void PartialBank::reset() noexcept {
  now_.partials.clear();
  now_.pitch = 0;
}

void PartialBank::begin(double pitch) noexcept {
  std::swap(last_, now_);
  now_.partials.clear();
  now_.pitch = pitch;
}

double PartialBank::glide() const noexcept {
  const bool glides = now_.pitch < steepest_glide * last_.pitch && last_.pitch < steepest_glide * now_.pitch;
  return glides ? now_.pitch / last_.pitch : 1;
}

int PartialBank::nearest(const Frame& frame, double frequency) const noexcept {
  const auto above = static_cast<int>(
      std::ranges::lower_bound(frame.partials, frequency, {}, &Partial::frequency) - frame.partials.begin());
  double least =
      std::clamp(matching_share * frequency, least_matching_hertz * hertz_, most_matching_hertz * hertz_);
  int best = -1;
  for (int index = std::max(0, above - 1); index <= above && index < std::ssize(frame.partials); ++index) {
    if (const double distance = std::abs(frame.partials[index].frequency - frequency); distance < least) {
      least = distance;
      best = index;
    }
  }
  return best;
}

bool PartialBank::could_continue(double frequency) const noexcept {
  return nearest(last_, frequency / glide()) >= 0;
}

int PartialBank::harmonic_at(double frequency) const noexcept {
  if (now_.pitch == 0) return 0;
  const double harmonic = std::round(frequency / now_.pitch);
  return std::abs(frequency / now_.pitch - harmonic) < harmonic_slack ? static_cast<int>(harmonic) : 0;
}

bool PartialBank::add(double frequency, const Rows<Complex>& spectra, int bin, float gain) noexcept {
  const std::size_t index = now_.partials.size();
  if (index == most_partials) return false;
  now_.partials.push_back({frequency, -1});
  for (int c = 0; c < spectra.count(); ++c) now_.amplitudes[c][index] = gain * spectra[c][bin];
  return true;
}

// Two partials match if each is the other's nearest.
void PartialBank::match() noexcept {
  for (int index = 0; index < std::ssize(last_.partials); ++index) {
    int next = nearest(now_, last_.partials[index].frequency * glide());
    if (next >= 0 && nearest(last_, now_.partials[next].frequency / glide()) != index) next = -1;
    last_.partials[index].match = next;
    if (next >= 0) now_.partials[next].match = index;
  }
}

Complex PartialBank::free_rotation(int index) const noexcept {
  const Partial& partial = now_.partials[index];
  const double cycles = hop_ * (last_.partials[partial.match].frequency + partial.frequency) / 2;
  return multiply(phasor_of_cycles(cycles),
                  agreement(last_.amplitudes, partial.match, now_.amplitudes, index));
}

// The delay of the whole voice, as a phase of its fundamental, that best continues the phases of its
// harmonics.
double PartialBank::voice_angle() const noexcept {
  std::array<std::complex<double>, leading_harmonics + 1> rotations{};
  for (int index = 0; index < std::ssize(now_.partials); ++index) {
    const int harmonic = harmonic_at(now_.partials[index].frequency);
    if (harmonic > leading_harmonics) break;
    if (harmonic > 0 && now_.partials[index].match >= 0) rotations[harmonic] += free_rotation(index);
  }
  double best = 0;
  double highest = 0;
  for (int point = 0; point < angle_grid; ++point) {
    const double angle = two_pi * point / angle_grid;
    const std::complex<double> step = std::polar(1.0, -angle);
    std::complex<double> back = 1;
    double fit = 0;
    double slope = 0;
    double bend = 0;
    for (int harmonic = 1; harmonic <= leading_harmonics; ++harmonic) {
      const std::complex<double> left = rotations[harmonic] * (back *= step);
      fit += left.real();
      slope += harmonic * left.imag();
      bend += harmonic * harmonic * left.real();
    }
    if (fit > highest) {
      highest = fit;
      // One Newton step refines the best grid point to the maximum.
      best = angle + (bend > std::abs(slope) ? slope / bend : 0);
    }
  }
  return best;
}

// A voice's harmonics all move by one delay, which keeps the shape of its pulses (Di Federico 1998).
void PartialBank::rotate_partials() noexcept {
  const double angle = now_.pitch > 0 ? voice_angle() : 0;
  for (int index = 0; index < std::ssize(now_.partials); ++index) {
    const Partial& partial = now_.partials[index];
    Complex rotation = 1;
    if (const int harmonic = harmonic_at(partial.frequency); harmonic > 0) {
      rotation = phasor_of_cycles(harmonic * angle / two_pi);
    } else if (partial.match >= 0) {
      rotation = direction_of(free_rotation(index));
    }
    for (int c = 0; c < now_.amplitudes.count(); ++c) now_.amplitudes[c][index] *= rotation;
  }
}

void PartialBank::play(Rows<float>& sum, int offset) noexcept {
  match();
  rotate_partials();
  for (int index = 0; index < std::ssize(last_.partials); ++index) {
    if (last_.partials[index].match < 0) oscillate(index, -1, sum, offset);
  }
  for (int index = 0; index < std::ssize(now_.partials); ++index) {
    oscillate(now_.partials[index].match, index, sum, offset);
  }
}

void PartialBank::oscillate(int last_index, int index, Rows<float>& sum, int offset) noexcept {
  const double from = (last_index >= 0 ? last_.partials[last_index] : now_.partials[index]).frequency * hop_;
  const double to = index >= 0 ? now_.partials[index].frequency * hop_ : from;
  double cycles = (from + to) / 2;
  if (last_index >= 0 && index >= 0) cycles -= std::arg(free_rotation(index)) / two_pi;

  const auto linear = static_cast<float>(from);
  const auto square = static_cast<float>(3 * cycles - 2 * from - to);
  const auto cubic = static_cast<float>(from + to - 2 * cycles);
  const int hop = hop_;
  const float step = 1 / static_cast<float>(hop);
  for (int i = 0; i < hop; ++i) {
    const float along = static_cast<float>(i) * step;
    const float phase = along * (linear + along * (square + along * cubic));
    sine_[i] = sine_of_cycles(phase);
    cosine_[i] = sine_of_cycles(phase + 0.25F);
  }

  const Complex unwind = phasor_of_cycles(-cycles);
  for (int c = 0; c < sum.count(); ++c) {
    const Complex first = last_index >= 0 ? last_.amplitudes[c][last_index] : 0;
    const Complex change = (index >= 0 ? multiply(now_.amplitudes[c][index], unwind) : 0) - first;
    float* out = &sum[c][offset];
    for (int i = 0; i < hop; ++i) {
      const float along = static_cast<float>(i) * step;
      out[i] += (first.real() + along * change.real()) * cosine_[i] -
                (first.imag() + along * change.imag()) * sine_[i];
    }
  }
}

}  // namespace tsm
