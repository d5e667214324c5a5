#pragma once

#include <string>

#include "common/report.h"
#include "input/source.h"
#include "output/output.h"

namespace tsm::conform {

/// What every track is made from. All of it outlives the tracks.
struct TrackSetup {
  const Source& file;
  const AVStream& source;
  const TrackSurvey& survey;
  const Timeline& timeline;
  Output& output;
  Report& report;
};

/// A track that is converted packet by packet, in the order of the input.
class PacketTrack {
 public:
  PacketTrack() = default;
  PacketTrack(const PacketTrack&) = delete;
  PacketTrack& operator=(const PacketTrack&) = delete;
  virtual ~PacketTrack() = default;

  /// What will be done, for the plan.
  [[nodiscard]] virtual std::string description() const = 0;
  virtual void write(Packet packet) = 0;
  virtual void finish() {}
};

/// Has the packets of some tracks ready in the order of time, so that several feeds can be interleaved.
class Feed {
 public:
  Feed() = default;
  Feed(const Feed&) = delete;
  Feed& operator=(const Feed&) = delete;
  virtual ~Feed() = default;

  virtual void start() = 0;
  /// Waits for the next packet and gives its output time, or nothing at the end.
  virtual std::optional<Time> next_time() = 0;
  virtual void write_next() = 0;
};

}  // namespace tsm::conform
