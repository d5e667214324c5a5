#pragma once

#include <vector>

#include "common/libav.h"

namespace tsm::conform {

/// Interleaved, with full scale at 1.
using Samples = std::vector<float>;

inline constexpr std::uint64_t side_pair = AV_CH_SIDE_LEFT | AV_CH_SIDE_RIGHT;
inline constexpr std::uint64_t back_pair = AV_CH_BACK_LEFT | AV_CH_BACK_RIGHT;

struct AudioFormat {
  int sample_rate = 0;
  int channels = 0;
  /// 0 where the channels have no stated places. Else they come in the order of its bits, as in WAV.
  std::uint64_t channel_mask = 0;
  AVSampleFormat sample_format = AV_SAMPLE_FMT_FLT;

  static AudioFormat of(const AVFrame& frame) {
    const AVChannelLayout& layout = frame.ch_layout;
    return {frame.sample_rate, layout.nb_channels,
            layout.order == AV_CHANNEL_ORDER_NATIVE ? layout.u.mask : 0,
            static_cast<AVSampleFormat>(frame.format)};
  }
  [[nodiscard]] AVChannelLayout layout() const {
    AVChannelLayout layout{};
    layout.nb_channels = channels;
    if (channel_mask != 0) av_channel_layout_from_mask(&layout, channel_mask);
    return layout;
  }
  [[nodiscard]] AudioFormat as_float() const { return {sample_rate, channels, channel_mask}; }
  /// As floats.
  [[nodiscard]] AudioFormat at_rate(int rate) const { return {rate, channels, channel_mask}; }
  friend bool operator==(const AudioFormat&, const AudioFormat&) = default;
};

/// A lone pair of surrounds is "side" to some codecs and "back" to others. This calls it "back".
inline std::uint64_t with_back_surrounds(std::uint64_t mask) {
  return (mask & (side_pair | back_pair)) == side_pair ? mask ^ side_pair ^ back_pair : mask;
}

}  // namespace tsm::conform
