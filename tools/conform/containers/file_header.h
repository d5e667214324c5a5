#pragma once

#include <string>
#include <vector>

#include "common/libav.h"

namespace tsm::conform {

struct TrackHeader {
  CodecParameters codec;
  AVRational time_base{1, 1000};
  Dictionary tags{};
  int disposition = 0;

  // For video.
  AVRational frame_rate{0, 1};
  /// The input track whose HDR data, rotation and the like it has, or null.
  const AVStream* side_data_of = nullptr;
  /// For a container that indexes its frames: the number of each one in the file, in the order shown. Empty
  /// if they are shown in the order of the file.
  std::vector<std::int64_t> display_order{};

  /// For PCM: an AudioChannelLayout to state in place of the muxer's own.
  std::string apple_layout{};
  /// For WebVTT: whether it is stored as mkvmerge does, and not as WebM does.
  bool mkvmerge_webvtt = false;

  /// Describes a track of a file that is open.
  static TrackHeader of(const AVStream& track) {
    return {copy_of(*track.codecpar), track.time_base,      Dictionary(track.metadata),
            track.disposition,        track.avg_frame_rate, &track};
  }
  [[nodiscard]] bool is_cover() const { return (disposition & AV_DISPOSITION_ATTACHED_PIC) != 0; }
};

struct Chapter {
  std::int64_t id;
  TimeSpan span;
  Dictionary tags;
};

struct WaveChunk {
  std::string id;
  std::string bytes;
};

/// All that a file says about itself, apart from its packets.
struct FileHeader {
  std::vector<TrackHeader> tracks;
  Dictionary tags;
  std::vector<Chapter> chapters;
  /// For MP4: whether the index comes before the data, which costs a second pass over the file.
  bool index_first = false;
  /// For WAV: the chunks that FFmpeg's muxer cannot write.
  std::vector<WaveChunk> chunks;
};

/// What was handed to the muxer for one track.
struct WrittenTrack {
  std::int64_t packets = 0;
  /// When the first packet and the last one begin.
  TimeSpan starts{};
};

}  // namespace tsm::conform
