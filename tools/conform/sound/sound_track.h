#pragma once

#include <thread>

#include "output/track.h"
#include "sound/sound_reader.h"
#include "sound/sound_settings.h"
#include "sound/track_encoder.h"
#include "tsm/processor.h"

namespace tsm::conform {

/// Decodes and stretches a track on one thread and encodes it on others, a bounded way ahead of the writer.
class SoundTrack {
 public:
  /// `encoders` is how many threads may encode this track at once.
  SoundTrack(const TrackSetup& setup, const SoundSettings& settings, int encoders);
  SoundTrack(const SoundTrack&) = delete;
  SoundTrack& operator=(const SoundTrack&) = delete;
  ~SoundTrack();

  [[nodiscard]] std::string description() const;
  void start();
  /// Waits for the next packet and gives its time, or nothing at the end. Throws what the threads failed
  /// with.
  std::optional<Time> next_time();
  void write_next();
  void finish();

 private:
  void stretch();
  void encode();
  std::int64_t make_room_for_priming(Samples& head, std::int64_t start);

  TrackSetup setup_;
  SoundSettings settings_;
  SoundDecoder decoder_;
  Encoding encoding_;
  SoundReader reader_;
  std::vector<std::unique_ptr<Processor>> processors_;
  const AVStream* track_ = nullptr;
  int priming_ = 0;
  std::int64_t frames_lost_to_priming_ = 0;

  Channel<Samples> stretched_;
  PacketChannel encoded_;
  Packets batch_;
  std::size_t written_of_batch_ = 0;
  std::jthread stretching_;
  std::jthread encoding_thread_;
};

}  // namespace tsm::conform
