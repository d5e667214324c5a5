#pragma once

#include <optional>

#include "input/source.h"

namespace tsm::conform {

/// Decodes one track in a pass over the file of its own, so that it can run ahead of the others.
class AudioDecoder {
 public:
  /// Channels come in WAV's order, or on request in the file's.
  AudioDecoder(const Source& source, int track, bool keep_channel_order = false);

  /// Null at the end. Times are in the track's time base.
  Frame next();
  [[nodiscard]] const Source& source() const { return source_; }
  [[nodiscard]] const AVStream& stream() const { return stream_; }
  [[nodiscard]] std::int64_t damaged_packets() const { return damaged_packets_; }
  /// Where an MP4 track ends, before the padding that fills its last frame.
  [[nodiscard]] std::optional<Time> stated_end() const { return end_; }

 private:
  void send_packet();
  void begin_sequel();

  const Source& source_;
  const AVStream& stream_;
  Input input_;
  /// The file of `input_` that the decoder was opened for.
  const Input* decoded_file_ = &input_;
  CodecContext decoder_;
  ChannelOrder order_;
  /// One that the decoder had no room for, or the first of the next file.
  Packet waiting_;
  bool draining_ = false;
  std::int64_t damaged_packets_ = 0;
  std::optional<Time> end_;
};

}  // namespace tsm::conform
