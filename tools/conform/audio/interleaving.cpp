#include "audio/interleaving.h"

#include <algorithm>
#include <utility>

namespace tsm::conform {

Samples channels_of(const Samples& all, ChannelRange range) {
  const std::size_t frames = all.size() / range.total;
  Samples part(frames * range.count);
  for (int channel = 0; channel < range.count; ++channel) {
    for (std::size_t frame = 0; frame < frames; ++frame)
      part[frame * range.count + channel] = all[frame * range.total + range.first + channel];
  }
  return part;
}

void put_channels(std::span<const float> part, ChannelRange range, Samples& all) {
  const std::size_t frames = std::min(all.size() / range.total, part.size() / range.count);
  for (int channel = 0; channel < range.count; ++channel) {
    for (std::size_t frame = 0; frame < frames; ++frame)
      all[frame * range.total + range.first + channel] = part[frame * range.count + channel];
  }
}

Interleaver::Interleaver(std::vector<ChannelRange> ranges, Read read)
    : ranges_(std::move(ranges)), read_(std::move(read)), waiting_(ranges_.size()), ended_(ranges_.size()) {}

Samples Interleaver::read(std::size_t frames) {
  std::size_t longest = 0;
  for (std::size_t track = 0; track < ranges_.size(); ++track) {
    Samples& waiting = waiting_[track];
    const std::size_t wanted = frames * ranges_[track].count;
    waiting.reserve(wanted + wanted / 4);
    while (!ended_[track] && waiting.size() < wanted) {
      const std::optional<Samples> more = read_(track);
      ended_[track] = !more;
      if (more) waiting.insert(waiting.end(), more->begin(), more->end());
    }
    longest = std::max(longest, waiting.size() / ranges_[track].count);
  }
  if (ranges_.size() == 1) return std::exchange(waiting_[0], {});

  frames = std::min(frames, longest);
  Samples all(frames * ranges_[0].total);
  for (std::size_t track = 0; track < ranges_.size(); ++track) {
    Samples& waiting = waiting_[track];
    put_channels(waiting, ranges_[track], all);
    waiting.erase(waiting.begin(), waiting.begin() + std::min<std::ptrdiff_t>(std::ssize(waiting),
                                                                              frames * ranges_[track].count));
  }
  return all;
}

}  // namespace tsm::conform
