#pragma once

#include <optional>

#include "input/input.h"
#include "sound/sample_converter.h"

namespace tsm::conform {

bool is_lossless(AVCodecID codec);

/// What choosing an encoder needs to know of a track.
struct SourceSound {
  AVCodecID codec = AV_CODEC_ID_NONE;
  std::string profile;
  SoundFormat format;
  /// Of the decoded samples.
  int bits = 0;
  /// AC-3's dialogue level in dB, by which players set the volume.
  std::optional<int> dialogue_level;
  bool lossless = false;
};

/// Decodes one track in a pass over the file of its own, so that it can run ahead of the others.
class SoundDecoder {
 public:
  SoundDecoder(const std::string& path, int track);

  /// Nothing if not one frame can be decoded.
  [[nodiscard]] const std::optional<SourceSound>& source() const { return source_; }
  /// Null at the end. Times are in the track's time base.
  Frame next();
  [[nodiscard]] const AVStream& stream() const { return stream_; }
  [[nodiscard]] std::int64_t damaged_packets() const { return damaged_packets_; }
  /// Where an MP4 track ends, before the padding that fills its last frame.
  [[nodiscard]] std::optional<Time> stated_end() const;

 private:
  Frame decode();

  Input input_;
  const AVStream& stream_;
  CodecContext decoder_;
  std::optional<int> dialogue_level_;
  std::optional<SourceSound> source_;
  Frame first_;
  std::int64_t damaged_packets_ = 0;
  std::optional<Time> end_;
};

}  // namespace tsm::conform
