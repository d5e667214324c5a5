#pragma once

#include <map>

#include "output/track.h"

namespace tsm::conform {

/// One pass over a file for all its tracks that are converted packet by packet.
class PacketFeed final : public Feed {
 public:
  PacketFeed(const Source& source, const Timeline& timeline) : source_(source), timeline_(timeline) {}

  void add(int input_track, std::unique_ptr<PacketTrack> track) { tracks_[input_track] = std::move(track); }
  void start() override;
  std::optional<Time> next_time() override;
  void write_next() override;

 private:
  const Source& source_;
  const Timeline& timeline_;
  std::map<int, std::unique_ptr<PacketTrack>> tracks_;
  bool subtitles_alone_ = true;
  /// Nothing after the end.
  std::optional<Input> input_;
  Packet next_;
  Time time_ = Time::min();
};

}  // namespace tsm::conform
