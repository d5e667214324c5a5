#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "analysis/channel_set.h"
#include "core/sample_queue.h"
#include "tsm/processor.h"

namespace tsm {

struct Attack {
  std::int64_t position;
  /// Its treble power over the average of the last half second.
  float strength;
};

/// Finds the frames at which the treble's power leaps above its recent peak: drums, plucks and plosives.
class AttackFinder {
 public:
  explicit AttackFinder(Format format);

  /// Forgets the past and goes on from `position`.
  void start(std::int64_t position) noexcept;

  /// Scans on to the next attack, reading no frame from `horizon` on. It can tell 5 ms after the attack.
  std::optional<Attack> next(const SampleQueue& input, std::int64_t horizon,
                             ChannelSet channels = ChannelSet::all(max_channels)) noexcept;

  /// Where the scan has got to.
  [[nodiscard]] std::int64_t position() const noexcept { return position_; }

 private:
  static constexpr int remembered_blocks = 32;

  /// The power of the block `age` blocks before the newest.
  [[nodiscard]] float power(int age) const noexcept {
    return powers_[(blocks_ - 1 - age) & (remembered_blocks - 1)];
  }
  [[nodiscard]] bool leaps() const noexcept;
  [[nodiscard]] float treble(const SampleQueue& input, std::int64_t position, int frames) const noexcept;
  [[nodiscard]] std::int64_t onset(const SampleQueue& input) const noexcept;

  int block_;
  int lag_;
  ChannelSet channels_;  // those of the scan in hand
  std::array<float, remembered_blocks> powers_{};
  std::int64_t position_ = 0;
  std::int64_t blocks_ = 0;
  std::int64_t last_attack_ = 0;  // in blocks
  float average_ = 0;
};

}  // namespace tsm
