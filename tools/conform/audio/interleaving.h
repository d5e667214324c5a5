#pragma once

#include <functional>
#include <optional>

#include "common/audio_format.h"

/// Several tracks as the channels of one, and back.
namespace tsm::conform {

/// Where a track's channels lie among those of its mix.
struct ChannelRange {
  int first;
  int count;
  /// Of the mix.
  int total;
};

Samples channels_of(const Samples& all, ChannelRange range);
/// Fills the range in as many frames as both have.
void put_channels(std::span<const float> part, ChannelRange range, Samples& all);

/// Reads tracks side by side until the last has ended. Those that end sooner go on in silence.
class Interleaver {
 public:
  /// Gives the next samples of a track, or nothing at its end.
  using Read = std::function<std::optional<Samples>(std::size_t track)>;

  Interleaver(std::vector<ChannelRange> ranges, Read read);

  /// Empty at the end.
  Samples read(std::size_t frames);

 private:
  std::vector<ChannelRange> ranges_;
  Read read_;
  std::vector<Samples> waiting_;
  std::vector<bool> ended_;
};

}  // namespace tsm::conform
