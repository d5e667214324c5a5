#include "run/packet_feed.h"

namespace tsm::conform {

PacketFeed::PacketFeed(const Part& part, Writers writers, Notes& notes)
    : part_(part), writers_(std::move(writers)), notes_(notes) {
  if (!writers_.empty()) input_ = part_.source->open(writers_.size() == 1 ? writers_.begin()->first : -1);
  for (const auto& [index, writer] : writers_) {
    if (kind_of(part_.source->stream(index)) != TrackKind::subtitles) subtitles_alone_ = false;
  }
}

std::optional<Time> PacketFeed::next_time() {
  while (input_ && (!next_ || !writers_.contains(next_->stream_index))) {
    next_ = input_->read();
    if (next_) continue;
    input_.reset();
    for (const auto& [index, writer] : writers_) writer->finish(notes_);
  }
  if (!input_) return std::nullopt;
  // Subtitles may lie far from their place in the file, so they set the pace only if nothing else can.
  const bool sets_pace =
      subtitles_alone_ || kind_of(part_.source->stream(next_->stream_index)) != TrackKind::subtitles;
  if (sets_pace && next_->pts != AV_NOPTS_VALUE)
    time_ = part_.timeline(to_time(next_->pts, next_->time_base));
  return time_;
}

void PacketFeed::write_next() {
  PacketWriter& writer = *writers_.at(next_->stream_index);
  writer.write(std::move(next_));
}

}  // namespace tsm::conform
