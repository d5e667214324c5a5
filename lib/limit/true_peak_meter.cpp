#include "limit/true_peak_meter.h"

#include <cmath>
#include <numbers>

#include "limit/peak_kernels.h"

namespace tsm::limit {
namespace {

// Covers rounding, and the filters' error on a straight line.
constexpr float bound_margin = 1.01F;

// A windowed sinc that interpolates the signal `fraction` of the way from one sample to the next.
void design_interpolator(double fraction, std::span<float> taps) {
  const int half = static_cast<int>(taps.size() / 2);
  for (int tap = 0; tap < 2 * half; ++tap) {
    const double angle = std::numbers::pi * (tap + 1 - half - fraction);
    taps[tap] = static_cast<float>(std::sin(angle) / angle * (0.5 + 0.5 * std::cos(angle / half)));
  }
}

// Bounds how far the interpolated value can lie from linear interpolation, per unit of second difference.
// That departure is a filter on the second differences, whose taps are the remaining taps summed twice.
double departure_from_line(double fraction, std::span<const float> taps) {
  const int half = static_cast<int>(taps.size() / 2);
  double once = 0;
  double twice = 0;
  double bound = 0;
  for (int tap = 0; tap < 2 * half; ++tap) {
    once += taps[tap] - std::max(0.0, 1 - std::abs(tap + 1 - half - fraction));
    twice += once;
    bound += std::abs(twice);
  }
  return bound;
}

}  // namespace

TruePeakMeter::TruePeakMeter(const Timing& timing)
    : timing_(timing),
      taps_(3 * 2 * timing.half_taps),
      levels_(Timing::batch_steps * timing.step * timing.format.channels) {
  const int length = 2 * timing.half_taps;
  for (int phase = 0; phase < 3; ++phase) {
    const auto taps = std::span(taps_).subspan(phase * length, length);
    const double fraction = (phase + 1) / 4.0;
    design_interpolator(fraction, taps);
    // A parabola's vertex adds at most half as much again.
    overshoot_ = std::max(overshoot_, static_cast<float>(1.5 * departure_from_line(fraction, taps)));
  }
}

void TruePeakMeter::measure(const float* frames, float least, std::span<Peak> peaks) noexcept {
  const int channels = timing_.format.channels;
  const int step_samples = timing_.step * channels;
  const int count = static_cast<int>(peaks.size()) * step_samples;
  const int margin = (timing_.half_taps - 1) * channels;
  std::fill(peaks.begin(), peaks.end(), Peak{});
  const Extremes most = extremes(frames - margin, channels, count + 2 * margin);
  if (bound_margin * (most.magnitude + overshoot_ * most.second_difference) <= least) return;

  interval_peaks(frames, channels, taps_.data(), timing_.half_taps, levels_.data(), count);
  const float* levels = levels_.data();
  for (Peak& peak : peaks) {
    if (std::any_of(levels, levels + step_samples, [=](float level) { return level > least; })) {
      const float* highest = std::max_element(levels, levels + step_samples);
      peak = {*highest, static_cast<int>(highest - levels) % channels};
    }
    levels += step_samples;
  }
}

}  // namespace tsm::limit
