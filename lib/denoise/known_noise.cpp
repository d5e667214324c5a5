#include "denoise/known_noise.h"

#include <algorithm>
#include <cmath>

namespace tsm::denoise {
namespace {

// A shorter mean is too uneven to serve.
constexpr int least_learned_frames = 4;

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

KnownNoise::KnownNoise(const Framing& framing, const DenoiseSettings& settings)
    : framing_(framing),
      span_begin_(frame_at(settings.learn_start, framing.format)),
      span_end_(span_begin_ + frame_at(settings.learn_duration, framing.format)),
      span_(framing.bins) {
  if (settings.profile) given_ = power_in_bins(*settings.profile, framing);
}

void KnownNoise::reset() noexcept {
  if (!learned_) span_.clear();
}

bool KnownNoise::span_is_usable() const noexcept { return span_.count() >= least_learned_frames; }

bool KnownNoise::add(const FilterBank& bank, std::int64_t position) noexcept {
  const std::int64_t end = position + framing_.size;
  if (end + framing_.hop > span_end_) end_span();
  if (learned_ || !bank.is_whole() || position < span_begin_ || end > span_end_) return false;
  span_.add(bank.power());
  return true;
}

NoiseProfile profile_of(std::span<const float> power, const Framing& framing) {
  std::vector<NoiseProfile::Point> points;
  points.reserve(power.size());
  for (int k = 0; k < std::ssize(power); ++k) {
    const double level = std::clamp(10.0 * std::log10(power[k]), NoiseProfile::lowest_level_db,
                                    NoiseProfile::highest_level_db);
    points.push_back({to_hundredths(k * framing.bin_hertz), to_hundredths(level)});
  }
  return NoiseProfile(std::move(points));
}

}  // namespace tsm::denoise
