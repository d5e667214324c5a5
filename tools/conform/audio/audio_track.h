#pragma once

#include "audio/audio_settings.h"
#include "audio/track_encoder.h"
#include "output/track.h"

namespace tsm::conform {

/// An audio track that is encoded anew: how, and where in the output it begins and ends.
class AudioTrack {
 public:
  AudioTrack(const TrackSetup& setup, const AudioSettings& settings);

  [[nodiscard]] const TrackSetup& setup() const { return setup_; }
  [[nodiscard]] const SourceAudio& audio() const { return audio_; }
  [[nodiscard]] const Encoding& encoding() const { return encoding_; }
  [[nodiscard]] int output_index() const { return track_->index; }
  /// Whether the output states the input's own order of channels.
  [[nodiscard]] bool keeps_channel_order() const { return keeps_channel_order_; }
  /// What will be done, for the plan.
  [[nodiscard]] std::string description() const;

  // These three are for one thread, which need not be the main one.
  /// `start` is the output frame of the first sample, and `encoders` how many threads may encode at once.
  void begin(std::int64_t start, int encoders, PacketQueue& packets);
  void write(std::span<const float> samples);
  void end();

  /// After the end.
  void report_losses() const;

 private:
  void start_encoding();
  std::int64_t make_room_for_priming(std::int64_t start);
  void encode(std::span<const float> samples);
  void encode_silence(std::int64_t frames);

  TrackSetup setup_;
  const AudioSettings& settings_;
  const SourceAudio& audio_;
  Encoding encoding_;
  const AVStream* track_ = nullptr;
  bool keeps_channel_order_ = false;
  int priming_ = 0;

  PacketQueue* packets_ = nullptr;
  int encoders_ = 1;
  std::int64_t start_ = 0;
  /// The first sound, which waits until there is enough to see where the priming can go.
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
