#include "declick/digital/unwrapper.h"

#include <algorithm>
#include <cmath>

#include "declick/levels.h"

namespace tsm::declick {
namespace {

constexpr double wrap_peak_seconds = 1;
// A longer peak would be found after the click search has reached its start.
constexpr int longest_wrap_milliseconds = 14;

// These are all multiples of the peak level.
constexpr double least_jump = 1.3;
// Once peaks are known to wrap, a jump may be smaller, as it is where the wave is steep.
constexpr double least_known_jump = 0.7;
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
constexpr double most_known_kink_left = 0.6;
// That is known from this many peaks, until none has come for so long.
constexpr int least_known_wraps = 3;
constexpr int wrap_memory_milliseconds = 3000;
constexpr int milliseconds_before_wrap = 10;
// Rails that differ by more than this share belong to another recording.
constexpr double rail_tolerance = 0.25;

double step_to(Track audio, std::int64_t frame) {
  const auto pair = audio[{frame - 1, frame + 1}];
  return static_cast<double>(pair[1]) - pair[0];
}

template <typename Step>
double kink_energy(Step step, Extent range) {
  double energy = 0;
  for (auto frame = range.begin; frame < range.end; ++frame)
    energy += std::pow(step(frame) - step(frame - 1), 2);
  return energy;
}

}  // namespace

Unwrapper::Unwrapper(const Sizes& sizes)
    : millisecond_(sizes.millisecond), peak_kept_(1 - 1 / (wrap_peak_seconds * sizes.format.sample_rate)) {}

std::optional<Wrap> Unwrapper::add(Track received, std::int64_t frame) noexcept {
  const auto pair = received[{frame - 1, frame + 1}];
  if (frame - last_wrap_ > wrap_memory_milliseconds * millisecond_) rail_ = wraps_ = 0;
  // Once peaks are known to wrap, the level stays at the rail through quiet passages.
  peak_ = std::max<double>(is_wrapping() ? peak_ : peak_ * peak_kept_, std::abs(pair[1]));
  const double fall = static_cast<double>(pair[0]) - pair[1];
  if (std::abs(fall) <= (is_wrapping() ? least_known_jump : least_jump) * peak_) return std::nullopt;
  // A small jump also turns against the wave's slope, which a steep wave's own step does not.
  if (std::abs(fall) <= peak_ && fall * std::remainder(step_to(received, frame - 1), 2 * peak_) <= 0 &&
      fall * std::remainder(step_to(received, frame + 1), 2 * peak_) <= 0) {
    return std::nullopt;
  }

  const Extent run{jump_, frame};
  const double sign = jump_sign_;
  if (sign * fall < 0 && frame - jump_ <= longest_wrap_milliseconds * millisecond_ &&
      is_wrap(received, run, sign)) {
    jump_sign_ = 0;
    last_wrap_ = frame;
    return Wrap{run, sign * measure_range(received, run, sign)};
  }
  jump_ = frame;
  jump_sign_ = fall > 0 ? 1 : -1;
  return std::nullopt;
}

bool Unwrapper::is_wrapping() const noexcept {
  return wraps_ >= least_known_wraps && peak_ - rail_ <= rail_tolerance * peak_;
}

bool Unwrapper::is_wrap(Track received, Extent run, double sign) const noexcept {
  double within = 0;
  for (const double sample : received[run]) within += sign * sample + 2 * peak_;
  // Only a long run can be the audio between two peaks.
  if (run.size() > millisecond_ / 2 && within > most_mean_within * peak_ * run.size()) return false;
  const double kink = kink_left(received, run, sign);
  return is_wrapping() ? kink < most_known_kink_left : kink < most_kink_left && is_calm_around(received, run);
}

double Unwrapper::kink_left(Track received, Extent run, double sign) const noexcept {
  const auto energy = [&](std::int64_t jump, double offset) {
    const auto step = [&](std::int64_t frame) {
      const double raw = step_to(received, frame);
      if (frame == run.begin || frame == run.end) return frame == run.begin ? raw + offset : raw - offset;
      return std::remainder(raw, 2 * peak_);
    };
    return kink_energy(step, {jump, jump + 2}) + least_energy;
  };
  const double offset = 2 * sign * peak_;
  return std::max(energy(run.begin, offset) / energy(run.begin, 0),
                  energy(run.end, offset) / energy(run.end, 0));
}

bool Unwrapper::is_calm_around(Track received, Extent run) const noexcept {
  const auto true_step = [&](std::int64_t frame) {
    return std::remainder(step_to(received, frame), 2 * peak_);
  };
  for (const std::int64_t jump : {run.begin, run.end}) {
    const Extent around = Extent{jump, jump + 2}.widened(millisecond_ / 2);
    if (kink_energy(true_step, around) > std::pow(most_roughness * peak_, 2) * around.size()) return false;
  }
  const Extent before{run.begin - milliseconds_before_wrap * millisecond_, run.begin};
  double magnitudes = 0;
  for (auto frame = before.begin; frame < before.end; ++frame) {
    const double size = std::abs(step_to(received, frame));
    if (size > hard_step * peak_ && size < least_jump * peak_) return false;
    magnitudes += std::abs(received[{frame, frame + 1}][0]);
  }
  return magnitudes < most_mean_before * peak_ * before.size();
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
