#pragma once

#include <thread>

#include "audio/mix_reader.h"
#include "audio/restoration.h"
#include "audio/track_meter.h"
#include "common/bounded_queue.h"

namespace tsm::conform {

/// The tracks of a mix as the channels of one stream on the output's timeline. One thread decodes and
/// restores and another stretches, a bounded way ahead of read().
class StretchedAudio {
 public:
  /// Throws a Failure if the library refuses the format or the settings. `linked` is as in Mix.
  StretchedAudio(const MixTracks& tracks, bool linked);
  StretchedAudio(const StretchedAudio&) = delete;
  StretchedAudio& operator=(const StretchedAudio&) = delete;
  ~StretchedAudio();

  [[nodiscard]] Format format() const { return {sample_rate_, reader_.format().channels}; }
  /// The rate at which the tracks are decoded.
  [[nodiscard]] int decoding_rate() const { return reader_.format().sample_rate; }
  [[nodiscard]] ChannelRange channels(std::size_t track) const { return reader_.ranges()[track]; }
  /// The output frames at which all the audio, and one track, begins.
  [[nodiscard]] std::int64_t first_frame() const;
  [[nodiscard]] std::int64_t first_frame(std::size_t track) const;
  /// Where a track ends, if before the others. Known by the time that read() gets there.
  [[nodiscard]] std::int64_t end_frame(std::size_t track) const;

  void start();
  /// Nothing at the end. Throws what the threads failed with.
  std::optional<Samples> read() { return stretched_.receive(); }
  /// Makes the threads and read() give up.
  void abandon();
  /// After the end: what was measured, repaired and removed before the stretch.
  void describe(std::size_t track, AudioOutcome& outcome, Notes& notes) const;

 private:
  [[nodiscard]] std::int64_t output_frame(std::int64_t decoded_frame) const;
  void decode();
  void send_decoded(Samples samples);
  void stretch();

  MixTracks tracks_;
  const Timeline& timeline_;
  const AudioSettings& settings_;
  int sample_rate_;
  /// The rate of what goes into the stretcher.
  int stretching_rate_;
  MixReader reader_;
  std::deque<TrackMeter> meters_;
  std::optional<Restoration> restoration_;
  /// Restoration works at the input's own rate, as resampling would smear the clicks.
  std::optional<SampleConverter> resampler_;
  std::vector<std::unique_ptr<Processor>> processors_;

  BoundedQueue<Samples> decoded_;
  BoundedQueue<Samples> stretched_;
  std::jthread decoding_;
  std::jthread stretching_;
};

}  // namespace tsm::conform
