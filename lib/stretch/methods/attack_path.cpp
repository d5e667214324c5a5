#include "stretch/methods/attack_path.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/format.h"

namespace tsm {
namespace {

constexpr double attack_block_seconds = 0.002;
// An attack has this many times the power of the recent peak (7 dB).
constexpr float attack_rise = 5;
// The peak halves in 20 ms, slowly enough that the pulses of a low voice are no attacks.
constexpr float peak_decay_per_block = 0.933F;
// Heard before the start, so that sound which is already playing is no attack.
constexpr int warm_up_blocks = 10;
// Mean power of the slope, -80 dBFS.
constexpr float faintest_attack = 1e-8F;

}  // namespace

AttackPath::AttackPath(Format format, int hold)
    : hold_(hold), block_(frames_in(attack_block_seconds, format)) {}

Reach AttackPath::widen(Reach reach) const noexcept {
  if (hold_ == 0) return reach;
  return {reach.input_behind + hold_ + warm_up_blocks * block_ + 1, reach.input_ahead + hold_,
          reach.output_ahead + hold_};
}

void AttackPath::start(const Source& source, std::int64_t position) noexcept {
  start_ = position;
  next_ = last_ = std::nullopt;
  last_power_ = recent_peak_ = 0;
  if (hold_ == 0) return;
  for (scanned_ = position - warm_up_blocks * block_; scanned_ < position;) scan_block(source.input);
}

AttackPath::Place AttackPath::at(const Source& source, std::int64_t output) noexcept {
  if (output < start_) return {static_cast<double>(output), std::nullopt};
  if (next_ && output > next_->output + hold_) last_ = std::exchange(next_, std::nullopt);
  if (hold_ > 0) look_for_attack(source, output);

  if (next_ && output >= next_->output - hold_) {
    const auto since = static_cast<int>(output - next_->output);
    return {static_cast<double>(next_->input + since), since};
  }
  double input = source.map.input_at(static_cast<double>(output));
  if (next_) input = std::min(input, static_cast<double>(next_->input - hold_));
  if (last_) input = std::max(input, static_cast<double>(last_->input + hold_));
  return {input, std::nullopt};
}

void AttackPath::look_for_attack(const Source& source, std::int64_t output) noexcept {
  const auto input_at = [&](std::int64_t frame) {
    return std::llround(source.map.input_at(static_cast<double>(frame)));
  };
  if (next_) return;
  scanned_ = std::max<std::int64_t>(scanned_, input_at(output) - hold_);
  const std::int64_t end =
      std::min<std::int64_t>(input_at(output + hold_) + hold_ + 2 * block_, source.horizon);
  while (!next_ && scanned_ + block_ <= end) {
    const std::int64_t input = scanned_;
    if (!scan_block(source.input)) continue;
    const Attack attack{input, std::llround(source.map.output_at(static_cast<double>(input)))};
    const bool crowded =
        last_ && std::min(attack.input - last_->input, attack.output - last_->output) < 2 * hold_;
    if (!crowded && attack.output >= output) next_ = attack;
  }
}

bool AttackPath::scan_block(const SampleQueue& input) noexcept {
  // The slope stresses the high frequencies, where attacks stand out.
  float power = 0;
  for (int c = 0; c < input.channels(); ++c) {
    const float* wave = input.at(c, scanned_);
    for (int i = 0; i < block_; ++i) power += (wave[i] - wave[i - 1]) * (wave[i] - wave[i - 1]);
  }
  power /= static_cast<float>(block_);
  scanned_ += block_;
  // The peak is a block old, since an attack may begin at the very end of one.
  const bool attack = power > attack_rise * recent_peak_ + faintest_attack;
  recent_peak_ = std::max(recent_peak_ * peak_decay_per_block, attack ? power : last_power_);
  last_power_ = power;
  return attack;
}

}  // namespace tsm
