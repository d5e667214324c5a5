#include "pitch/factor_curve.h"

#include <algorithm>
#include <limits>

namespace tsm {
namespace {

// Changes within the shifter's latency. Past this many, every other one is dropped.
constexpr std::size_t max_steps = 1024;

constexpr std::int64_t endless = std::numeric_limits<std::int64_t>::max();

}  // namespace

FactorCurve::FactorCurve() {
  steps_.reserve(max_steps);
  reset(1);
}

void FactorCurve::reset(double factor) noexcept {
  steps_.assign(1, {0, factor});
  unity_end_ = factor == 1 ? endless : 0;
}

void FactorCurve::change(std::int64_t frame, double factor) noexcept {
  if (factor == steps_.back().factor) return;
  if (frame <= unity_end_) unity_end_ = factor == 1 ? endless : frame;
  if (frame <= steps_.back().frame) {
    steps_.back().factor = factor;
    return;
  }
  if (steps_.size() == max_steps) {
    for (std::size_t i = 0; i < max_steps / 2; ++i)
      steps_[i] = {steps_[2 * i].frame, steps_[2 * i + 1].factor};
    steps_.resize(max_steps / 2);
  }
  steps_.push_back({frame, factor});
}

void FactorCurve::forget_before(std::int64_t frame) noexcept { steps_.erase(steps_.begin(), step_at(frame)); }

std::vector<FactorCurve::Step>::const_iterator FactorCurve::step_at(std::int64_t frame) const noexcept {
  return std::ranges::upper_bound(steps_.begin() + 1, steps_.end(), frame, {}, &Step::frame) - 1;
}

}  // namespace tsm
