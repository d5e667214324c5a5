#include "analysis/attack_finder.h"

#include <algorithm>

#include "core/format.h"
#include "core/kernels.h"

namespace tsm {
namespace {

constexpr double treble_block_seconds = 0.00133;
// Differences at this rate weigh the treble the same at every sample rate, with a peak at 8 kHz.
constexpr double treble_rate = 16000;

// In blocks. The past is longer than the period of a low voice, whose pulses are no attacks.
constexpr int rise_blocks = 4;
constexpr int guard_blocks = 1;
constexpr int past_blocks = 16;
constexpr int rest_blocks = 8;

constexpr float attack_leap = 3.5F;
// An attack begins where its power first reaches this share of its peak.
constexpr float onset_share = 0.2F;
// It must also stand out against this share of the average power, over about half a second.
constexpr float least_share_of_average = 0.003F;
constexpr float average_weight = 0.003F;
constexpr float inaudible_treble = 1e-9F;

}  // namespace

AttackFinder::AttackFinder(Format format)
    : block_(std::max(8, (frames_in(treble_block_seconds, format) + 4) / 8 * 8)),
      lag_(std::max(1, static_cast<int>(std::lround(format.sample_rate / treble_rate)))) {}

void AttackFinder::start(std::int64_t position) noexcept {
  position_ = position;
  powers_.fill(0);
  blocks_ = 0;
  last_attack_ = 0;
  average_ = 0;
}

std::optional<Attack> AttackFinder::next(const SampleQueue& input, std::int64_t horizon,
                                         ChannelSet channels) noexcept {
  channels_ = channels & ChannelSet::all(input.channels());
  while (position_ + block_ + 2 * lag_ <= horizon) {
    const float sum = treble(input, position_, block_);
    powers_[blocks_++ & (remembered_blocks - 1)] = sum;
    average_ += average_weight * (2 * sum - average_);
    position_ += block_;
    if (blocks_ - last_attack_ > rest_blocks && leaps()) {
      last_attack_ = blocks_;
      return Attack{onset(input), (power(0) + power(1) + power(2)) / average_};
    }
  }
  return std::nullopt;
}

// Pairs of blocks are compared, so that it does not matter where in a block the attack falls.
bool AttackFinder::leaps() const noexcept {
  const auto pair = [this](int age) { return power(age) + power(age + 1); };
  const float allowed = pair(1) / attack_leap - least_share_of_average * average_ - inaudible_treble;
  const int first = rise_blocks + guard_blocks;
  for (int age = first; age < first + past_blocks; ++age) {
    if (pair(age) >= allowed) return false;
  }
  return true;
}

float AttackFinder::treble(const SampleQueue& input, std::int64_t position, int frames) const noexcept {
  float sum = 0;
  for (const int c : channels_) sum += kernels::treble_power(input.at(c, position), lag_, frames);
  return sum;
}

std::int64_t AttackFinder::onset(const SampleQueue& input) const noexcept {
  float peak = 0;
  for (int age = 0; age <= rise_blocks; ++age) peak = std::max(peak, power(age));
  int age = rise_blocks;
  while (power(age) < onset_share * peak) --age;

  const std::int64_t block_end = position_ - age * block_;
  std::int64_t frame = std::max(block_end - block_ - block_ / 2, input.begin());
  while (frame + lag_ < block_end && treble(input, frame, lag_) * block_ < onset_share * peak * lag_)
    frame += lag_;
  // A difference feels a sample this much before it starts there.
  return frame + 2 * lag_;
}

}  // namespace tsm
