#include "limit/hold_chooser.h"

#include <cmath>
#include <numbers>

namespace tsm::limit {
namespace {

// Audio with an RMS frequency up to this gets the longest hold. Above it, the hold falls with the square of
// the frequency, and still covers half a period wherever that is longer than a step.
constexpr double longest_hold_hertz = 300;
// The RMS frequency is measured this often.
constexpr double measuring_interval_seconds = 0.002;

// A moving average of this length gives the bass, up to about 200 Hz.
constexpr double bass_seconds = 0.002;
// The hold grows to its longest as the bass's share of a peak rises from the first value to the second.
constexpr double minor_bass_share = 0.65;
constexpr double major_bass_share = 0.85;

// It also grows with the peak's ratio to the ceiling, because nothing masks a brief dip of over 6 dB.
constexpr double shallow_excess = 2;
constexpr double deep_excess = 4;

// Peaks that repeat within this ratio (0.13 dB) belong to a steady tone.
constexpr float steady_ratio = 1.015F;

// Make-up gain shortens all holds but the longest, so that less loudness is lost. This scales the exponent.
constexpr double exponent_per_make_up = 8;

double share_between(double value, double from, double to) {
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

}  // namespace

double HoldChooser::choose(std::int64_t step, const float* frames, Peak peak, float make_up_gain) noexcept {
  const float* end = frames + (timing_.step + timing_.reach) * timing_.format.channels + peak.channel;
  if (step >= hertz_expiry_ || peak.channel != hertz_channel_) {
    hertz_ = rms_hertz(end);
    hertz_expiry_ = step + timing_.steps_in(measuring_interval_seconds);
    hertz_channel_ = peak.channel;
  }
  const double slowness =
      std::max({longest_hold_hertz / std::max(hertz_, longest_hold_hertz),
                share_between(bass_level(end) / peak.level, minor_bass_share, major_bass_share),
                share_between(peak.level / ceiling_, shallow_excess, deep_excess)});
  return longest_seconds * std::pow(slowness, 2 + exponent_per_make_up * (make_up_gain - 1));
}

double HoldChooser::rms_hertz(const float* end) const noexcept {
  const int stride = timing_.format.channels;
  float power = 0;
  float slope_power = 0;
  for (int back = frames_in(history_seconds, timing_.format); back > 0; --back) {
    const float sample = end[-back * stride];
    const float slope = sample - end[-(back + 1) * stride];
    power += sample * sample;
    slope_power += slope * slope;
  }
  return power > 0 ? std::sqrt(slope_power / power) * timing_.format.sample_rate / (2 * std::numbers::pi) : 0;
}

double HoldChooser::bass_level(const float* end) const noexcept {
  const int frames = frames_in(bass_seconds, timing_.format);
  float sum = 0;
  for (int back = frames; back > 0; --back) sum += end[-back * timing_.format.channels];
  return std::abs(sum) / frames;
}

bool HoldChooser::is_steady(std::int64_t step, float level) noexcept {
  const std::int64_t span = step / timing_.steps_in(longest_seconds);
  for (auto passed = std::min<std::int64_t>(span - span_, span_peaks_.size()); passed > 0; --passed) {
    std::shift_right(span_peaks_.begin(), span_peaks_.end(), 1);
    span_peaks_[0] = 0;
  }
  span_ = span;
  if (level > ceiling_) span_peaks_[0] = std::max(span_peaks_[0], level);
  const float lowest = *std::min_element(span_peaks_.begin() + 1, span_peaks_.end());
  return *std::max_element(span_peaks_.begin(), span_peaks_.end()) < steady_ratio * lowest;
}

}  // namespace tsm::limit
