#include "denoise/noise_estimator.h"

#include <algorithm>
#include <cmath>

namespace tsm::denoise {
namespace {

// A shorter mean is too uneven to serve.
constexpr int least_lesson_frames = 4;

// The switch is shown the stretch to learn from in pieces of this many frames, a quarter of a second.
constexpr int example_frames = 24;

std::int64_t frame_at(std::chrono::nanoseconds time, Format format) {
  return std::llround(std::chrono::duration<double>(time).count() * format.sample_rate);
}

// Keeps a saved profile short.
double to_hundredths(double value) { return std::round(value * 100) / 100; }

// Each bin gets the mean of the points that lie in it, or else a value between the two around it.
std::vector<float> power_in_bins(const NoiseProfile& profile, const Framing& framing) {
  const auto points = profile.points();
  const auto power_at = [](double decibels) { return std::pow(10, decibels / 10); };
  const auto first_from = [&](double hertz) {
    return std::ranges::lower_bound(points, hertz, {}, &NoiseProfile::Point::hertz);
  };
  std::vector<float> power;
  for (int k = 0; k <= framing.bin_at(points.back().hertz); ++k) {
    const double hertz = k * framing.bin_hertz;
    const std::span inside(first_from(hertz - framing.bin_hertz / 2),
                           first_from(hertz + framing.bin_hertz / 2));
    double value = 0;
    if (inside.size() > 1) {
      for (const auto& point : inside) value += power_at(point.level_db) / inside.size();
    } else {
      const auto above = std::clamp(first_from(hertz), points.begin() + 1, points.end() - 1);
      const auto below = above - 1;
      const double along = std::clamp((hertz - below->hertz) / (above->hertz - below->hertz), 0.0, 1.0);
      value = power_at(std::lerp(below->level_db, above->level_db, along));
    }
    power.push_back(std::max(static_cast<float>(value), least_power));
  }
  return power;
}

}  // namespace

NoiseEstimator::NoiseEstimator(const Framing& framing, const DenoiseSettings& settings)
    : framing_(framing),
      lesson_begin_(frame_at(settings.learn_start, framing.format)),
      lesson_end_(lesson_begin_ + frame_at(settings.learn_duration, framing.format)),
      lesson_(framing.bins),
      block_(framing.bins),
      tracker_(framing),
      ambience_(framing),
      guard_(framing),
      hum_(framing),
      example_(framing.bins),
      noise_(framing.bins) {
  if (settings.profile) given_ = power_in_bins(*settings.profile, framing);
  if (settings.method == DenoiseMethod::switching) switch_.emplace(framing);
}

void NoiseEstimator::reset() noexcept {
  chosen_ = {};
  if (learned_) return;
  lesson_.clear();
  block_.clear();
  example_.clear();
  tracker_.reset();
  ambience_.reset();
  guard_.reset();
  hum_.reset();
  if (switch_) switch_->reset();
  std::fill(std::ranges::copy(given_, noise_.begin()).out, noise_.end(), least_power);
}

bool NoiseEstimator::lesson_is_usable() const noexcept { return lesson_.count() >= least_lesson_frames; }

void NoiseEstimator::add(const FilterBank& bank, std::int64_t position, bool whole) noexcept {
  const int half = framing_.size / 2;
  if (position + half + framing_.hop > lesson_end_) end_lesson();
  if (!whole) return;
  if (!learned_) {
    if (position - half >= lesson_begin_ && position + half <= lesson_end_) learn(bank.power());
    if (!lesson_is_usable()) track(bank);
  }
  if (switch_) chosen_ = switch_->choose(bank.power());
}

void NoiseEstimator::learn(std::span<const float> power) noexcept {
  lesson_.add(power);
  if (lesson_is_usable()) std::ranges::copy(lesson_.power(), noise_.begin());
  if (!switch_) return;
  if (lesson_.count() == 1) switch_->reset();
  example_.add(power);
  if (example_.count() < example_frames) return;
  switch_->remember(example_.power());
  example_.clear();
}

void NoiseEstimator::track(const FilterBank& bank) noexcept {
  if (given_.size() == noise_.size()) return;
  block_.add(bank.power());
  if (block_.count() < Framing::hops_per_frame) return;
  tracker_.add(block_.power());
  ambience_.add(block_.power(), tracker_.noise());
  guard_.add(block_.power());
  hum_.add(block_.power(), bank);
  block_.clear();
  std::ranges::copy(tracker_.noise(), noise_.begin());
  ambience_.add_to(noise_);
  guard_.limit(noise_);
  hum_.add_to(noise_);
  std::ranges::copy(given_, noise_.begin());
  if (switch_) switch_->remember(noise_);
}

std::optional<NoiseProfile> NoiseEstimator::profile() const {
  if (std::ranges::max(noise_) <= least_power) return std::nullopt;
  std::vector<NoiseProfile::Point> points;
  points.reserve(noise_.size());
  for (int k = 0; k < framing_.bins; ++k) {
    const double level = std::clamp(10.0 * std::log10(noise_[k]), NoiseProfile::lowest_level_db,
                                    NoiseProfile::highest_level_db);
    points.push_back({to_hundredths(k * framing_.bin_hertz), to_hundredths(level)});
  }
  return NoiseProfile(std::move(points));
}

}  // namespace tsm::denoise
