#include "match/track_stream.h"

#include "common/failure.h"

namespace tsm::conform {

TrackStream::TrackStream(const Source& source, int track, const AudioFormat& format)
    : decoder_(source, track),
      reader_(decoder_, format),
      format_(format),
      silent_frames_(to_ticks(reader_.start(), {1, format.sample_rate})) {}

std::optional<Samples> TrackStream::read() {
  stop_if_interrupted();
  if (silent_frames_ == 0) return reader_.read();
  const std::int64_t frames = std::min<std::int64_t>(silent_frames_, format_.sample_rate);
  silent_frames_ -= frames;
  return Samples(frames * format_.channels);
}

Samples TrackStream::take(std::size_t count) {
  while (rest_.size() < count) {
    const std::optional<Samples> more = read();
    if (!more) break;
    rest_.insert(rest_.end(), more->begin(), more->end());
  }
  const auto end = rest_.begin() + static_cast<std::ptrdiff_t>(std::min(count, rest_.size()));
  Samples samples(rest_.begin(), end);
  rest_.erase(rest_.begin(), end);
  return samples;
}

}  // namespace tsm::conform
