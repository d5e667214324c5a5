#pragma once

#include <string>

#include "common/report.h"
#include "input/survey.h"
#include "output/output.h"

namespace tsm::conform {

/// What every track is made from. All of it outlives the tracks.
struct TrackSetup {
  const Input& input;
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

}  // namespace tsm::conform
