#pragma once

#include <atomic>
#include <deque>

#include "audio/audio_reader.h"
#include "audio/interleaving.h"
#include "plan/plan.h"

namespace tsm::conform {

using MixTracks = std::vector<const TrackPlan*>;

/// Decodes the tracks of a mix as the channels of one stream, each with the channels that it will be encoded
/// with. A track is silent before its own start and after its own end. Frames count from the start of the
/// input.
class MixReader {
 public:
  MixReader(const MixTracks& tracks, int sample_rate);

  [[nodiscard]] Format format() const { return format_; }
  [[nodiscard]] const std::vector<ChannelRange>& ranges() const { return ranges_; }
  /// Where all the audio, and one track, begins.
  [[nodiscard]] std::int64_t first_frame() const { return first_frame_; }
  [[nodiscard]] std::int64_t first_frame(std::size_t track) const { return members_[track].start; }
  /// Where a track ends, once read() has got there and if others go on. Else INT64_MAX. For any thread.
  [[nodiscard]] std::int64_t end_frame(std::size_t track) const { return members_[track].early_end; }

  /// A block, which is empty at the end.
  Samples read();
  /// After the end.
  void report_repairs(std::size_t track, Notes& notes) const { members_[track].reader.report_repairs(notes); }

 private:
  struct Member {
    Member(const TrackPlan& track, int sample_rate);

    AudioDecoder decoder;
    AudioReader reader;
    std::int64_t start;
    /// Where the packets' timestamps end.
    std::int64_t stated_end;
    /// How far it has been given.
    std::int64_t position = 0;
    std::atomic<std::int64_t> early_end = INT64_MAX;
  };

  std::optional<Samples> read_track(std::size_t track);

  Format format_;
  std::int64_t block_frames_;
  std::deque<Member> members_;
  std::vector<ChannelRange> ranges_;
  Interleaver interleaver_;
  std::int64_t first_frame_ = INT64_MAX;
  std::int64_t position_ = 0;
};

}  // namespace tsm::conform
