#include "stretch/methods/attack_path.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/format.h"

namespace tsm {
namespace {

// The detector is primed with this much input, so that audio which is already playing is not taken for a
// transient.
constexpr double warm_up_seconds = 0.025;
// The detector reports a transient at most this long after it, and reads that far back to locate it.
constexpr double notice_seconds = 0.01;

}  // namespace

AttackPath::AttackPath(Format format, int hold)
    : hold_(hold),
      warm_up_(frames_in(warm_up_seconds, format)),
      notice_(frames_in(notice_seconds, format)),
      finder_(format) {}

Reach AttackPath::widen(Reach reach) const noexcept {
  if (hold_ == 0) return reach;
  return {reach.input_behind + hold_ + warm_up_ + notice_, reach.input_ahead + hold_,
          reach.output_ahead + hold_};
}

void AttackPath::start(std::int64_t position) noexcept {
  start_ = position;
  next_ = last_ = std::nullopt;
  finder_.start(position - warm_up_);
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
  // At a high tempo the map passes much input while the last transient plays at its own speed.
  if (const std::int64_t oldest = input_at(output) - hold_ - warm_up_; finder_.position() < oldest)
    finder_.start(oldest);
  const std::int64_t end = std::min<std::int64_t>(input_at(output + hold_) + hold_ + notice_, source.horizon);
  while (const std::optional<Attack> found = finder_.next(source.input, end)) {
    if (found->position < input_at(output)) continue;
    const Held attack{found->position,
                      std::llround(source.map.output_at(static_cast<double>(found->position)))};
    if (last_ && std::min(attack.input - last_->input, attack.output - last_->output) < 2 * hold_) continue;
    next_ = attack;
    return;
  }
}

}  // namespace tsm
