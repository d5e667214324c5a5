#pragma once

#include <atomic>
#include <thread>

#include "audio/audio_reader.h"
#include "audio/audio_track.h"
#include "audio/interleaving.h"
#include "common/bounded_queue.h"
#include "tsm/processor.h"

namespace tsm::conform {

/// Tracks of one sample rate as the channels of one sound on the output's timeline. One thread decodes and
/// another stretches, a bounded way ahead of read().
class StretchedAudio {
 public:
  /// Throws a Failure if the library refuses the format or the settings.
  StretchedAudio(std::span<AudioTrack* const> tracks, const AudioSettings& settings);
  StretchedAudio(const StretchedAudio&) = delete;
  StretchedAudio& operator=(const StretchedAudio&) = delete;
  ~StretchedAudio();

  [[nodiscard]] Format format() const { return format_; }
  [[nodiscard]] ChannelRange channels(std::size_t track) const { return members_[track].channels; }
  /// The output frames at which all the audio, and one track, begins.
  [[nodiscard]] std::int64_t first_frame() const { return first_frame_; }
  [[nodiscard]] std::int64_t first_frame(std::size_t track) const;
  /// Where a track ends, if before the others. Known by the time that read() gets there.
  [[nodiscard]] std::int64_t end_frame(std::size_t track) const;

  void start();
  /// Nothing at the end. Throws what the threads failed with.
  std::optional<Samples> read() { return stretched_.receive(); }
  /// Makes the threads and read() give up.
  void abandon();
  /// After the end.
  void report_repairs(Report& report) const;

 private:
  struct Member {
    Member(const AudioTrack& track, int sample_rate, ChannelRange range);

    AudioFormat output_format;
    ChannelRange channels;
    AudioDecoder decoder;
    AudioReader reader;
    /// In input frames: where it starts, how far it has been given, and where it ends before the others.
    std::int64_t start;
    std::int64_t position = 0;
    std::atomic<std::int64_t> early_end = INT64_MAX;
  };

  [[nodiscard]] std::int64_t output_frame(std::int64_t input_frame) const;
  void decode();
  void stretch();

  const Timeline& timeline_;
  const AudioSettings& settings_;
  Format format_;
  int input_rate_;
  std::deque<Member> members_;
  std::vector<std::unique_ptr<Processor>> processors_;
  std::int64_t first_input_frame_ = INT64_MAX;
  std::int64_t first_frame_ = 0;

  BoundedQueue<Samples> decoded_;
  BoundedQueue<Samples> stretched_;
  std::jthread decoding_;
  std::jthread stretching_;
};

}  // namespace tsm::conform
