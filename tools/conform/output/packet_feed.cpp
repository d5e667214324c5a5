#include "output/packet_feed.h"

namespace tsm::conform {

void PacketFeed::start() {
  if (!tracks_.empty()) input_ = source_.open(tracks_.size() == 1 ? tracks_.begin()->first : -1);
  for (const auto& [index, track] : tracks_) {
    if (kind_of(source_.stream(index)) != TrackKind::subtitles) subtitles_alone_ = false;
  }
}

std::optional<Time> PacketFeed::next_time() {
  while (input_ && (!next_ || !tracks_.contains(next_->stream_index))) {
    next_ = input_->read();
    if (next_) continue;
    input_.reset();
    for (const auto& [index, track] : tracks_) track->finish();
  }
  if (!input_) return std::nullopt;
  // Subtitles may lie far from their place in the file, so they set the pace only if nothing else can.
  const bool sets_pace =
      subtitles_alone_ || kind_of(source_.stream(next_->stream_index)) != TrackKind::subtitles;
  if (sets_pace && next_->pts != AV_NOPTS_VALUE) time_ = timeline_(to_time(next_->pts, next_->time_base));
  return time_;
}

void PacketFeed::write_next() {
  PacketTrack& track = *tracks_.at(next_->stream_index);
  track.write(std::move(next_));
}

}  // namespace tsm::conform
