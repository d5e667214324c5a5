#include "audio/mix_reader.h"

#include <algorithm>

#include "audio/block_runner.h"

namespace tsm::conform {
namespace {

std::vector<ChannelRange> channel_ranges(const MixTracks& tracks) {
  std::vector<ChannelRange> ranges;
  int total = 0;
  for (const TrackPlan* track : tracks) {
    ranges.push_back({total, track->audio().encoding.format.channels, 0});
    total += ranges.back().count;
  }
  for (ChannelRange& range : ranges) range.total = total;
  return ranges;
}

}  // namespace

MixReader::Member::Member(const TrackPlan& track, int sample_rate)
    : decoder(*track.part->source, track.source->index, track.audio().keeps_channel_order),
      reader(decoder, track.audio().encoding.format.at_rate(sample_rate)),
      start(to_ticks(reader.start(), {1, sample_rate})),
      stated_end(to_ticks(track.survey().shown_end, {1, sample_rate})) {}

MixReader::MixReader(const MixTracks& tracks, int sample_rate)
    : format_{sample_rate, 0},
      block_frames_(static_cast<std::int64_t>(block_seconds * sample_rate)),
      ranges_(channel_ranges(tracks)),
      interleaver_(ranges_, [this](std::size_t track) { return read_track(track); }) {
  format_.channels = ranges_.front().total;
  for (const TrackPlan* track : tracks)
    first_frame_ = std::min(first_frame_, members_.emplace_back(*track, sample_rate).start);
  for (Member& member : members_) member.position = first_frame_;
  position_ = first_frame_;
}

std::optional<Samples> MixReader::read_track(std::size_t track) {
  Member& member = members_[track];
  const int channels = ranges_[track].count;
  const auto silence_until = [&](std::int64_t frame) {
    const std::int64_t frames = std::min(frame - member.position, block_frames_);
    return frames > 0 ? std::optional(Samples(frames * channels)) : std::nullopt;
  };
  std::optional<Samples> samples = silence_until(member.start);
  if (!samples) samples = member.reader.read();
  // Damaged packets at the end keep their length, as those in the middle do.
  if (!samples && member.decoder.damaged_packets() > 0) samples = silence_until(member.stated_end);
  if (samples) member.position += std::ssize(*samples) / channels;
  return samples;
}

Samples MixReader::read() {
  Samples samples = interleaver_.read(block_frames_);
  position_ += std::ssize(samples) / format_.channels;
  for (Member& member : members_) {
    if (member.position < position_) member.early_end = member.position;
  }
  return samples;
}

}  // namespace tsm::conform
