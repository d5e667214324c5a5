#include "declick/clipping/tilt_remover.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tsm::declick {
namespace {

constexpr int searched_per_millisecond = 12;
constexpr double corner_step_hertz = 2.5;
constexpr int corner_steps = 24;
constexpr float coarse_depth = 0.015F;
// Each halves the step and the depth.
constexpr int corner_refinements = 3;
constexpr int least_flattening = 2;
// The filter makes clipped audio overshoot, so its inverse does not widen the range. It does widen that of
// rumble, whose slopes could else be levelled by chance.
constexpr float most_widening = 1.05F;

}  // namespace

TiltRemover::TiltRemover(const Sizes& sizes, int max_frames)
    : radians_per_hertz_(2 * std::numbers::pi / sizes.format.sample_rate),
      stride_(std::max(sizes.millisecond / searched_per_millisecond, 1)),
      values_(max_frames),
      integrals_(max_frames),
      levelled_(max_frames) {}

// The inverse of a first-order high-pass filter adds the integral of its output, times its corner in radians.
std::span<const float> TiltRemover::level(std::span<const float> samples) noexcept {
  const int size = static_cast<int>(samples.size());
  float peak = 0;
  for (const float sample : samples) peak = std::max(peak, std::abs(sample));
  if (peak == 0) return {};
  count_ = 0;
  float integral = 0;
  for (int i = 0; i < size; ++i) {
    const float value = samples[i] / peak;
    if (i == count_ * stride_) {
      values_[count_] = value;
      integrals_[count_++] = integral;
    }
    integral += value;
  }

  double corner = 0;
  float depth = coarse_depth;
  int best = flatness(corner, depth);
  const auto consider = [&](double hertz) {
    if (const int score = flatness(hertz, depth); score > best) best = score, corner = hertz;
  };
  for (int i = 1; i <= corner_steps; ++i) consider(i * corner_step_hertz);
  double step = corner_step_hertz;
  for (int i = 0; i < corner_refinements; ++i) {
    step /= 2;
    depth /= 2;
    best = flatness(corner, depth);
    for (const double hertz : {corner - step, corner + step}) consider(std::abs(hertz));
  }
  if (best <= least_flattening * flatness(0, depth)) return {};

  const auto levelled = std::span(levelled_).first(size);
  const auto gain = static_cast<float>(corner * radians_per_hertz_);
  integral = 0;
  for (int i = 0; i < size; ++i) {
    levelled[i] = samples[i] / peak + gain * integral;
    integral += samples[i] / peak;
  }
  const auto [bottom, top] = std::ranges::minmax(levelled);
  const auto [least, most] = std::ranges::minmax(samples);
  if (top <= bottom || top - bottom > most_widening * (most / peak - least / peak)) return {};
  for (float& value : levelled) value = (value - bottom) / (top - bottom) - 0.5F;
  return levelled;
}

int TiltRemover::flatness(double corner_hertz, float depth) noexcept {
  const auto gain = static_cast<float>(corner_hertz * radians_per_hertz_);
  float top = -HUGE_VALF;
  float bottom = HUGE_VALF;
  for (int i = 0; i < count_; ++i) {
    levelled_[i] = values_[i] + gain * integrals_[i];
    top = std::max(top, levelled_[i]);
    bottom = std::min(bottom, levelled_[i]);
  }
  const float reach = depth * (top - bottom);
  int near = 0;
  for (int i = 0; i < count_; ++i) {
    near += static_cast<int>(levelled_[i] >= top - reach) + static_cast<int>(levelled_[i] <= bottom + reach);
  }
  return near;
}

}  // namespace tsm::declick
