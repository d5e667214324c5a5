#pragma once

#include <cstdint>
#include <span>

#include "analysis/channel_set.h"
#include "core/aligned.h"
#include "core/sample_queue.h"
#include "tsm/processor.h"

namespace tsm {

/// Makes a rough, cheap copy of a piece of one channel at a low sample rate, to find periods and offsets in.
class Decimator {
 public:
  /// Halves the rate for as long as it stays at or above `lowest_rate`.
  Decimator(Format format, int lowest_rate, double longest_seconds);

  [[nodiscard]] int factor() const noexcept { return factor_; }
  /// The input frames that `count` decimated samples are made from.
  [[nodiscard]] int frames_for(int count) const noexcept { return (count + 2) * factor_; }

  /// Valid until the next call.
  std::span<float> decimate(const float* samples, int count) noexcept;

 private:
  int factor_ = 1;
  AlignedVector<float> low_;
};

/// The channel that stands for all where one has to: a sum would cancel on channels in opposite phase.
/// Treble counts for more than bass, so that an effects channel does not win over a voice.
int leading_channel(const SampleQueue& input, ChannelSet channels, std::int64_t position,
                    int frames) noexcept;

}  // namespace tsm
