#pragma once

#include "audio/audio_reader.h"

namespace tsm::conform {

/// An audio track's samples from time 0 on.
class TrackStream {
 public:
  TrackStream(const Source& source, int track, const AudioFormat& format);

  /// Some frames, or nothing at the end.
  std::optional<Samples> read();
  /// This many samples, or fewer at the end.
  Samples take(std::size_t count);

 private:
  AudioDecoder decoder_;
  AudioReader reader_;
  AudioFormat format_;
  std::int64_t silent_frames_;
  Samples rest_;
};

}  // namespace tsm::conform
