#include "analysis/pitch/pitch_marker.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "core/format.h"

namespace tsm {
namespace {

// Short enough to follow consonants.
constexpr double unvoiced_step_seconds = 0.005;
// How much of the way to the pulse a mark moves in one period. More would be heard as jitter.
constexpr double pull_to_pulse = 0.15;

// The first harmonic of the power in the two periods around `centre`, over their mean power. Its angle says
// where in the period the energy gathers, and its size how clearly.
std::complex<double> pulse_near(const SampleQueue& input, double centre, double period) {
  const auto first = static_cast<std::int64_t>(std::ceil(centre - period));
  const auto count = static_cast<int>(2 * period);
  const double half_turn = std::numbers::pi / period;
  const std::complex<double> step = std::polar(1.0, half_turn);
  std::complex<double> angle = std::polar(1.0, half_turn * (static_cast<double>(first) - centre));
  std::complex<double> harmonic = 0;
  double total = 1e-20;
  for (int i = 0; i < count; ++i, angle *= step) {
    float power = 0;
    for (int c = 0; c < input.channels(); ++c) power += *input.at(c, first + i) * *input.at(c, first + i);
    const double weighted = power * (1 + angle.real());
    harmonic += weighted * angle * angle;
    total += weighted;
  }
  return harmonic / total;
}

}  // namespace

PitchMarker::PitchMarker(Format format, double lowest_hertz)
    : tracker_(format, lowest_hertz), unvoiced_step_(frames_in(unvoiced_step_seconds, format)) {}

PitchMark PitchMarker::start(double position) noexcept {
  tracker_.reset();
  return last_ = {position, unvoiced_step_, false};
}

PitchMark PitchMarker::next(const SampleQueue& input) noexcept {
  const Pitch pitch = tracker_.at(input, std::llround(last_.position + last_.period / 2));
  if (!pitch.voiced()) return last_ = {last_.position + unvoiced_step_, unvoiced_step_, false};

  const double expected = last_.position + pitch.period;
  const std::complex<double> pulse = pulse_near(input, expected, pitch.period);
  const double angle = last_.voiced ? pull_to_pulse * std::abs(pulse) * std::arg(pulse) : std::arg(pulse);
  return last_ = {expected + pitch.period * angle / (2 * std::numbers::pi), pitch.period, true};
}

}  // namespace tsm
