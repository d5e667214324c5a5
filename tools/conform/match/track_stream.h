#pragma once

#include "sound/sound_reader.h"

namespace tsm::conform {

/// A sound track's samples from time 0 on.
class TrackStream {
 public:
  TrackStream(const Source& source, int track, const SoundFormat& format);

  /// Some frames, or nothing at the end.
  std::optional<Samples> read();
  /// This many samples, or fewer at the end.
  Samples take(std::size_t count);

 private:
  SoundDecoder decoder_;
  SoundReader reader_;
  SoundFormat format_;
  std::int64_t silent_frames_;
  Samples rest_;
};

}  // namespace tsm::conform
