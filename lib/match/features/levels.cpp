#include "match/features/levels.h"

#include <algorithm>
#include <cmath>

#include "match/features/fingerprint.h"

namespace tsm::match {
namespace {

// Levels count from the one that this share of the track stays below.
constexpr double loud_quantile = 0.9;
// Speech falls this far within any span of this many prints, about six seconds.
constexpr float pause_decibels = -36;
constexpr int pause_within_prints = 190;
constexpr float silent_decibels = -50;
constexpr float nothing_decibels = -200;

double seconds_where(double from, double to, const auto& holds) {
  int count = 0;
  for (int i = 0; from + i * print_seconds < to; ++i) count += holds(from + i * print_seconds) ? 1 : 0;
  return count * print_seconds;
}

}  // namespace

Levels::Levels(const CompactAudio& audio)
    : decibels_(static_cast<std::size_t>(audio.seconds() / print_seconds) + 1) {
  std::vector<float> heard;
  for (std::size_t i = 0; i < decibels_.size(); ++i) {
    const float power = audio.power_at(static_cast<double>(i) * print_seconds);
    decibels_[i] = power > 0 ? 10 * std::log10(power) : nothing_decibels;
    if (power > 0) heard.push_back(decibels_[i]);
  }
  if (heard.empty()) return;
  const auto loud =
      heard.begin() + static_cast<std::ptrdiff_t>(loud_quantile * static_cast<double>(heard.size()));
  std::ranges::nth_element(heard, loud);
  loud_decibels_ = *loud;
  for (float& level : decibels_) level -= loud_decibels_;
}

float Levels::quantile(double from, double to, double share) const {
  std::vector<float> values;
  for (int i = 0; from + i * print_seconds <= to; ++i) values.push_back(at(from + i * print_seconds));
  const auto nth = values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
  std::ranges::nth_element(values, nth);
  return *nth;
}

float Levels::power_of(float decibels) const noexcept {
  return std::pow(10.0F, (loud_decibels_ + decibels) / 10);
}

float Levels::at(double seconds) const noexcept {
  const std::int64_t index = std::llround(seconds / print_seconds);
  return index < 0 || index >= std::ssize(decibels_) ? nothing_decibels : decibels_[index];
}

bool Levels::continuous(double seconds) const noexcept {
  int length = 0;
  for (const int direction : {-1, 1}) {
    for (int i = 0; i < pause_within_prints && at(seconds + direction * i * print_seconds) > pause_decibels;
         ++i)
      ++length;
  }
  return length > pause_within_prints;
}

bool Levels::silent(double seconds) const noexcept { return at(seconds) < silent_decibels; }

float Levels::activity(double seconds) const noexcept {
  constexpr float soft_decibels = -26;
  constexpr float word_decibels = -14;
  return std::clamp(2 * (at(seconds) - soft_decibels) / (word_decibels - soft_decibels) - 1, -1.0F, 1.0F);
}

double Levels::sounding_seconds(double from, double to) const noexcept {
  return seconds_where(from, to, [this](double time) { return !silent(time); });
}

double Levels::continuous_seconds(double from, double to) const noexcept {
  return seconds_where(from, to, [this](double time) { return continuous(time); });
}

}  // namespace tsm::match
