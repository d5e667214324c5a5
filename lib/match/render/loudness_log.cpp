#include "match/render/loudness_log.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/format.h"
#include "core/sample_queue.h"

namespace tsm::match {
namespace {

// The analogue filters that the standard's coefficients for 48 kHz come from.
constexpr double shelf_hertz = 1681.97;
constexpr double shelf_q = 0.70718;
constexpr double shelf_gain = 1.58486;
constexpr double low_cut_hertz = 38.135;
constexpr double low_cut_q = 0.50033;
// From 5.1 on, this channel is the effects channel, which does not count.
constexpr std::size_t effects_channel = 3;
constexpr std::size_t fewest_channels_with_effects = 6;

}  // namespace

LoudnessLog::LoudnessLog(Format format)
    : channels_(format.channels),
      sample_rate_(format.sample_rate),
      block_frames_(frames_in(block_seconds, format)),
      states_(channels_) {
  // (high s^2 + middle s / q + low) / (s^2 + s / q + 1), by the bilinear transform.
  const auto biquad = [&](double hertz, double q, double high, double middle, double low) {
    const double k = std::tan(std::numbers::pi * hertz / format.sample_rate);
    const double a0 = 1 + k / q + k * k;
    return Biquad{(high + middle * k / q + low * k * k) / a0, 2 * (low * k * k - high) / a0,
                  (high - middle * k / q + low * k * k) / a0, 2 * (k * k - 1) / a0, (1 - k / q + k * k) / a0};
  };
  stages_ = {biquad(shelf_hertz, shelf_q, shelf_gain, std::sqrt(shelf_gain), 1),
             biquad(low_cut_hertz, low_cut_q, 1, 0, 0)};
}

void LoudnessLog::append(std::span<const float> samples) {
  for (std::size_t start = 0; start + channels_ <= samples.size(); start += channels_) {
    if (frames_++ % block_frames_ == 0) powers_.push_back(0);
    double sum = 0;
    for (std::size_t c = 0; c < channels_; ++c) {
      if (c == effects_channel && channels_ >= fewest_channels_with_effects) continue;
      const float sample = samples[start + c];
      double value = std::abs(sample) <= loudest_sample ? sample : 0;
      double* state = states_[c].data();
      for (const Biquad& stage : stages_) {
        const double out = stage.b0 * value + state[0];
        state[0] = stage.b1 * value - stage.a1 * out + state[1];
        state[1] = stage.b2 * value - stage.a2 * out;
        value = out;
        state += 2;
      }
      sum += value * value;
    }
    powers_.back() += sum;
  }
}

double LoudnessLog::power_at(double seconds) const noexcept {
  const double block = seconds * sample_rate_ / block_frames_;
  if (block < 0 || block >= static_cast<double>(powers_.size())) return 0;
  return powers_[static_cast<std::size_t>(block)] / block_frames_;
}

double gated_mean(std::span<const double> powers) {
  const auto mean_above = [&](double gate) {
    double sum = 0;
    int count = 0;
    for (const double power : powers) {
      sum += power > gate ? power : 0;
      count += power > gate ? 1 : 0;
    }
    return sum / std::max(count, 1);
  };
  // -70 LUFS.
  constexpr double silence = 1.17e-7;
  return mean_above(std::max(mean_above(silence) / 10, silence));
}

}  // namespace tsm::match
