#include "denoise/hum_tracker.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tsm::denoise {
namespace {

constexpr double highest_line_hertz = 2500;
// Higher lines count only once one of these has been found.
constexpr int founding_harmonics = 3;

// Grids keep to a few tenths of a percent; the nearest notes are 2 % away.
constexpr double mains_drift = 0.005;
// In radians: what noise adds to the measured advance, and the most that is ever allowed.
constexpr double phase_slack = 0.05;
constexpr double widest_tolerance = 0.8;

constexpr double agreement_seconds = 0.6;
// Noise reaches about 0.2, and a clear line 1.
constexpr float least_agreement = 0.6F;

// The bins on either side that the window spreads a line over.
constexpr int line_reach = 2;

// The floor follows the power down at once, and up so slowly that a note on a line's frequency is over first.
constexpr float recent_step = 0.3F;
constexpr double creep_db_per_second = 3;
// The floor lies below the line's mean power by about this factor.
constexpr float floor_to_mean = 1.3F;

// A line with more power than a sine at -15 dBFS is meant.
constexpr double loudest_line = 0.016;
constexpr double window_bandwidth_bins = 1.4;

}  // namespace

HumTracker::HumTracker(const Framing& framing)
    : channels_(framing.format.channels),
      step_(framing.step_for(agreement_seconds / lag_hops)),
      creep_(std::pow(10, creep_db_per_second / 10 * lag_hops * framing.hop_seconds)),
      loudest_(loudest_line / (window_bandwidth_bins * framing.bin_hertz)),
      recent_(framing.bin_at(highest_line_hertz) + line_reach + 1),
      floor_(recent_.size()) {
  for (const double mains : {50.0, 60.0}) {
    auto& family = families_.emplace_back();
    for (int harmonic = 1; harmonic * mains <= highest_line_hertz; ++harmonic) {
      const double advance = 2 * std::numbers::pi * harmonic * mains * lag_hops * framing.hop_seconds;
      family.push_back({harmonic, framing.bin_at(harmonic * mains), Complex(std::polar(1.0, -advance)),
                        static_cast<float>(std::min(advance * mains_drift + phase_slack, widest_tolerance))});
    }
  }
}

void HumTracker::reset() noexcept {
  started_ = false;
  for (auto& family : families_) {
    for (Line& line : family) line.agreement = 0, line.found = false;
  }
}

void HumTracker::follow_floor(std::span<const float> power) noexcept {
  for (std::size_t k = 0; k < floor_.size(); ++k) {
    recent_[k] =
        started_ ? std::min(recent_[k] + recent_step * (power[k] - recent_[k]), 4 * power[k]) : power[k];
    floor_[k] = started_ ? std::min(floor_[k], recent_[k]) : power[k];
  }
  started_ = true;
}

void HumTracker::add(std::span<const float> power, const FilterBank& bank) noexcept {
  follow_floor(power);
  for (auto& family : families_) {
    bool founded = false;
    for (Line& line : family) {
      if (line.harmonic > founding_harmonics && !founded) {
        line.found = false;
        line.agreement = 0;
        continue;
      }
      Complex advance = 0;
      for (int c = 0; c < channels_; ++c) {
        advance += multiply(bank.spectrum(0, c)[line.bin], std::conj(bank.spectrum(lag_hops, c)[line.bin]));
      }
      const Complex direction = multiply(advance, line.unwind) / (std::abs(advance) + least_power);
      line.agreement += step_ * (direction - line.agreement);
      const bool clear = std::abs(line.agreement) > least_agreement &&
                         std::abs(std::arg(line.agreement)) < line.tolerance && recent_[line.bin] < loudest_;
      if (clear) {
        for (int k = std::max(0, line.bin - line_reach); k <= line.bin + line_reach; ++k) floor_[k] *= creep_;
      }
      line.found = line.found || clear;
      founded = founded || line.found;
    }
  }
}

void HumTracker::add_to(std::span<float> noise) const noexcept {
  for (const auto& family : families_) {
    for (const Line& line : family) {
      if (!line.found) continue;
      for (int k = std::max(0, line.bin - line_reach); k <= line.bin + line_reach; ++k) {
        noise[k] = std::max(noise[k], floor_to_mean * std::min(floor_[k], floor_[line.bin]));
      }
    }
  }
}

}  // namespace tsm::denoise
