#pragma once

#include <span>
#include <vector>

#include "analysis/channel_set.h"
#include "core/aligned.h"
#include "stretch/auto/grain_decision.h"

namespace tsm {

/// Holds each channel's newest grain: one hop of finished output, and then a tail that says how it would go
/// on. Channels may be at different places in their hops.
class GrainJoiner {
 public:
  GrainJoiner(int channels, int longest_hop, int tail_length);

  [[nodiscard]] int tail_length() const noexcept { return tail_length_; }
  /// Forgets a channel's output. It will go on as `tail` does.
  void start(int channel, const float* tail) noexcept;

  /// For each channel, how its output goes on from the next frame to be taken.
  [[nodiscard]] std::span<const float* const> tails() const noexcept { return tails_; }
  /// Where a channel's next grain is to be written: its hop, then its tail.
  float* next_grain(int channel) noexcept { return rows_[2 * channel + spare_[channel]].data(); }

  /// Fades from the tails to the next grains, which take their place. The fade's gain, the same in all these
  /// channels, makes up for what the two sides do not share.
  void join(ChannelSet channels, int hop, Fade fade) noexcept;
  /// Gives as many frames as every channel has ready.
  int take(Rows<float>& output) noexcept;
  /// Takes `frames` of one channel, and returns where they and the rest of its tail lie.
  const float* take(int channel, int frames) noexcept;

 private:
  void switch_to_next(int channel, int hop) noexcept;

  int tail_length_;
  Rows<float> rows_;  // two for each channel
  std::vector<int> spare_;
  std::vector<int> ready_;
  std::vector<const float*> tails_;
};

}  // namespace tsm
