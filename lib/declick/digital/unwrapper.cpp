#include "declick/digital/unwrapper.h"

#include <algorithm>
#include <cmath>

namespace tsm::declick {
namespace {

constexpr double wrap_peak_seconds = 1;
// A longer peak would be found after the click search has reached its start.
constexpr int longest_wrap_milliseconds = 14;

// These are all multiples of the peak level.
constexpr double least_jump = 1.3;
// The mean magnitude before a peak. Only a square wave has more.
constexpr double most_mean_before = 0.7;
// The mean magnitude of the restored peak. The audio between two peaks, taken for one, would have 2.
constexpr double most_mean_within = 1.75;
// The RMS second difference around a jump, once that is undone. Loud hiss has more, and jumps by itself.
constexpr double most_roughness = 0.4;
// The step with which a square wave sets in.
constexpr double hard_step = 0.9;

// The second differences at a jump keep at most this share of their energy when it is undone.
constexpr double most_kink_left = 0.1;
constexpr int milliseconds_before_wrap = 10;
// Rails that differ by more than this share belong to another recording.
constexpr double rail_tolerance = 0.25;

}  // namespace

Unwrapper::Unwrapper(const Sizes& sizes)
    : millisecond_(sizes.millisecond), peak_kept_(1 - 1 / (wrap_peak_seconds * sizes.format.sample_rate)) {}

std::optional<Wrap> Unwrapper::add(Track received, std::int64_t frame) noexcept {
  const auto pair = received[{frame - 1, frame + 1}];
  peak_ = std::max<double>(peak_ * peak_kept_, std::abs(pair[1]));
  const double fall = static_cast<double>(pair[0]) - pair[1];
  if (std::abs(fall) <= least_jump * peak_) return std::nullopt;

  const Extent run{jump_, frame};
  const double sign = jump_sign_;
  if (sign * fall < 0 && frame - jump_ <= longest_wrap_milliseconds * millisecond_ &&
      is_wrap(received, run, sign)) {
    jump_sign_ = 0;
    return Wrap{run, sign * measure_range(received, run, sign)};
  }
  jump_ = frame;
  jump_sign_ = fall > 0 ? 1 : -1;
  return std::nullopt;
}

bool Unwrapper::is_wrap(Track received, Extent run, double sign) const noexcept {
  const auto at = [&](std::int64_t frame) -> double { return received[{frame, frame + 1}][0]; };
  const auto step = [&](std::int64_t frame) { return at(frame) - at(frame - 1); };
  const auto true_step = [&](std::int64_t frame) { return std::remainder(step(frame), 2 * peak_); };
  const auto kink_energy = [](auto step_at, Extent range) {
    double energy = 0;
    for (auto frame = range.begin; frame < range.end; ++frame) {
      energy += std::pow(step_at(frame) - step_at(frame - 1), 2);
    }
    return energy;
  };
  for (const std::int64_t jump : {run.begin, run.end}) {
    const Extent kink{jump, jump + 2};
    const Extent around = kink.widened(millisecond_ / 2);
    if (kink_energy(true_step, kink) > most_kink_left * kink_energy(step, kink) ||
        kink_energy(true_step, around) > std::pow(most_roughness * peak_, 2) * around.size()) {
      return false;
    }
  }

  double within = 0;
  for (const double sample : received[run]) within += sign * sample + 2 * peak_;
  const Extent before{run.begin - milliseconds_before_wrap * millisecond_, run.begin};
  double magnitudes = 0;
  for (auto frame = before.begin; frame < before.end; ++frame) {
    const double size = std::abs(step(frame));
    if (size > hard_step * peak_ && size < least_jump * peak_) return false;
    magnitudes += std::abs(at(frame));
  }
  return within < most_mean_within * peak_ * run.size() &&
         magnitudes < most_mean_before * peak_ * before.size();
}

// The samples beside the jumps come ever nearer to the rail. Until they have, the jumps and the slopes beside
// them say how much farther it is.
double Unwrapper::measure_range(Track received, Extent run, double sign) noexcept {
  double highest = 0;
  double estimate = 0;
  for (const std::int64_t jump : {run.begin, run.end}) {
    const auto x = received[{jump - 2, jump + 2}];
    const auto step = [&](int i) { return static_cast<double>(x[i]) - x[i - 1]; };
    const double slope = (std::remainder(step(1), 2 * peak_) + std::remainder(step(3), 2 * peak_)) / 2;
    estimate += (jump == run.begin ? sign : -sign) * (slope - step(2)) / 2;
    highest = std::max<double>({highest, std::abs(x[1]), std::abs(x[2])});
  }
  if (std::abs(peak_ - rail_) > rail_tolerance * peak_) rail_ = wraps_ = 0;
  rail_ = std::max(rail_, highest);
  return 2 * rail_ + std::max(estimate - 2 * rail_, 0.0) / ++wraps_;
}

}  // namespace tsm::declick
