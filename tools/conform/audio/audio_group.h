#pragma once

#include "audio/peak_control.h"
#include "audio/stretched_audio.h"

namespace tsm::conform {

/// Audio tracks that are stretched and limited as the channels of one, often a single track. It encodes them
/// on a thread of its own, a bounded way ahead of the writer.
class AudioGroup final : public Feed {
 public:
  /// `cores` is its share of the machine. The tracks and settings must outlive it.
  AudioGroup(std::vector<AudioTrack*> tracks, const AudioSettings& settings, int cores);
  ~AudioGroup() override;

  /// Finds the highest peak first, if all the audio is to be lowered. That costs a second stretch.
  void start() override;
  /// Throws what the threads failed with.
  std::optional<Time> next_time() override;
  void write_next() override;

  /// After the end: says what was repaired, lost and limited.
  void conclude(const std::function<Json&(const AudioTrack&)>& facts_of) const;

 private:
  void measure_peaks();
  void encode();
  void distribute(const Samples& samples);

  std::vector<AudioTrack*> tracks_;
  const AudioSettings& settings_;
  StretchedAudio audio_;
  Peaks treatment_;
  /// Nothing where the samples pass unchanged.
  std::optional<PeakControl> peaks_;
  int encoders_;
  std::int64_t position_;

  PacketQueue encoded_;
  Packets batch_;
  std::size_t written_of_batch_ = 0;
  bool ended_ = false;
  std::jthread encoding_;
};

}  // namespace tsm::conform
