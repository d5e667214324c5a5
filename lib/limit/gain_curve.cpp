#include "limit/gain_curve.h"

#include "limit/hold_chooser.h"

namespace tsm::limit {
namespace {

constexpr int release_to_hold = 2;
// Steeper slopes would make new peaks between the samples. The number of frames matters at low rates.
constexpr int least_slope_steps = 2;
constexpr int least_slope_frames = 16;

// Raises `count` depths to at least `depth` times smoothstep(x), where x starts at `first` and grows by
// `rise`.
void lay_slope(float* depths, int count, float depth, float first, float rise) {
  for (int i = 0; i < count; ++i) {
    const float way = first + static_cast<float>(i) * rise;
    depths[i] = std::max(depths[i], depth * way * way * (3 - 2 * way));
  }
}

}  // namespace

GainCurve::GainCurve(const Timing& timing, int most_steps)
    : timing_(timing),
      longest_tail_((1 + release_to_hold) * timing.steps_in(HoldChooser::longest_seconds) + 2),
      rows_(2, most_steps + longest_tail_) {}

void GainCurve::reset() noexcept {
  flat_from_ = -timing_.attack_steps - 1;
  rows_.reset(flat_from_);
}

void GainCurve::extend_to(std::int64_t step) noexcept {
  const std::int64_t from = rows_.end();
  const int count = static_cast<int>(step + longest_tail_ - from);
  rows_.extend(count);
  std::fill_n(rows_.at(level_row, from), count, 1.0F);
  std::fill_n(rows_.at(depth_row, from), count, 0.0F);
}

void GainCurve::set_level(std::int64_t step, float level) noexcept {
  *rows_.at(level_row, step + 1) = level;
  if (level != 1) flat_from_ = std::max(flat_from_, step + 2);
}

void GainCurve::dip(std::int64_t step, float most, double hold_seconds) noexcept {
  const float* levels = rows_.at(level_row, step);
  // The small margin keeps rounding from lifting a sample over the ceiling.
  const float depth = std::min(1.0F, 1 - most / std::max(levels[0], levels[1]) + 4e-7F);
  const int hold = frames_in(hold_seconds, timing_.format) / timing_.step;
  const int least_slope = std::max(least_slope_steps, least_slope_frames / timing_.step);
  const int attack = std::min(std::max(hold, least_slope), timing_.attack_steps);
  const int release = std::max(release_to_hold * hold, least_slope);

  float* depths = rows_.at(depth_row, step);
  const float rise = 1.0F / static_cast<float>(attack);
  const float fall = 1.0F / static_cast<float>(release);
  lay_slope(depths - attack + 1, attack - 1, depth, rise, rise);
  lay_slope(depths, hold + 2, depth, 1, 0);
  lay_slope(depths + hold + 2, release - 1, depth, 1 - fall, -fall);
  flat_from_ = std::max(flat_from_, step + hold + release + 1);
}

}  // namespace tsm::limit
