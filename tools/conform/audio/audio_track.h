#pragma once

#include "audio/track_encoder.h"
#include "plan/plan.h"

namespace tsm::conform {

/// Encodes one track, and puts its start and end where the container needs them. It is for one thread, which
/// need not be the main one.
class AudioTrack {
 public:
  /// Where its packets go, the number that they are marked with, and how many threads may encode at once.
  struct Outlet {
    PacketQueue& packets;
    int mark;
    int encoders;
  };

  /// `start` is the output frame of the first sample.
  AudioTrack(const TrackPlan& plan, const FilePlan& file, std::int64_t start, Outlet outlet);

  void write(std::span<const float> samples);
  void end();

  /// After the end.
  void report_losses(Notes& notes) const;

 private:
  void start_encoding();
  std::int64_t make_room_for_priming(std::int64_t start);
  void encode(std::span<const float> samples);
  void encode_silence(std::int64_t frames);

  const TrackPlan& plan_;
  const FilePlan& file_;
  const Encoding& encoding_;
  int priming_;
  std::int64_t start_;
  Outlet outlet_;
  /// The first samples, which wait until there is enough to see where the priming can go.
  Samples head_;
  std::optional<TrackEncoder> encoder_;
  std::int64_t frames_lost_to_priming_ = 0;
  /// Where the container holds audio only beside its video: the frames still to skip and to give, and how
  /// many audible ones fell outside.
  std::int64_t frames_too_early_ = 0;
  std::optional<std::int64_t> frames_left_;
  std::int64_t frames_outside_ = 0;
};

}  // namespace tsm::conform
