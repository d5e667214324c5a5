#pragma once

#include <map>

#include "plan/plan.h"
#include "run/feed.h"
#include "run/output.h"

namespace tsm::conform {

/// Converts a track packet by packet, in the order of the input.
class PacketWriter {
 public:
  PacketWriter(const TrackPlan& track, Output& output) : track_(track), output_(output) {}
  PacketWriter(const PacketWriter&) = delete;
  PacketWriter& operator=(const PacketWriter&) = delete;
  virtual ~PacketWriter() = default;

  virtual void write(Packet packet) = 0;
  virtual void finish(Notes& /*notes*/) {}

 protected:
  void send(Packet packet) { output_.write(track_.output.value_or(0), std::move(packet)); }

  const TrackPlan& track_;

 private:
  Output& output_;
};

/// One pass over a part's file for all its tracks that are converted packet by packet.
class PacketFeed final : public Feed {
 public:
  /// By the number of the input track.
  using Writers = std::map<int, std::unique_ptr<PacketWriter>>;

  PacketFeed(const Part& part, Writers writers, Notes& notes);

  std::optional<Time> next_time() override;
  void write_next() override;

 private:
  const Part& part_;
  Writers writers_;
  Notes& notes_;
  bool subtitles_alone_ = true;
  /// Nothing after the end.
  std::optional<Input> input_;
  Packet next_;
  Time time_ = Time::min();
};

}  // namespace tsm::conform
