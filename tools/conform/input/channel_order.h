#pragma once

#include <map>

#include "common/bytes.h"
#include "common/libav.h"

/// Which speaker each channel of a track is for. FFmpeg 5.1 passes over the order that MOV, CAF and AIFF
/// state, and later versions hand it on without applying it.
namespace tsm::conform {

/// A place for each channel, in the order of the samples.
using ChannelOrder = std::vector<AVChannel>;

/// Core Audio's AudioChannelLayout, as a file holds it.
struct AppleLayout {
  /// Where it lies in the file.
  std::uint64_t position = 0;
  std::string bytes;

  /// The size of one that has a tag or a bitmap, and no list of channels.
  static constexpr std::size_t shortest = 12;
  /// The places that the bitmap has, which are those of WAV.
  static constexpr int bitmap_places = 18;
  static constexpr std::size_t description_size = 20;
  static constexpr std::size_t size_with_list(std::size_t channels) {
    return shortest + channels * description_size;
  }
  /// Of a MOV, CAF or AIFF file, by the number of the track.
  static std::map<int, AppleLayout> all_in(const std::string& path);
  /// States WAV's order for a mask of those places.
  static std::string for_mask(std::uint64_t mask);

  /// Nothing unless it gives each of this many channels a place of its own.
  [[nodiscard]] ChannelOrder order(int channels) const;
};

/// Nothing unless the layout has an order of its own, and gives each channel a place of its own.
ChannelOrder custom_order(const AVChannelLayout& layout);
std::uint64_t mask_of(const ChannelOrder& order);
/// Puts a frame's channels, which are in this order or else in that of its layout, into the order of WAV.
void sort_channels(AVFrame& frame, ChannelOrder order);

}  // namespace tsm::conform
