#pragma once

#include <vector>

#include "common/libav.h"

namespace tsm::conform {

/// Turns one kind of text subtitles into another. Packets keep their time base.
class TextConverter {
 public:
  TextConverter(const AVStream& source, AVCodecID target);

  [[nodiscard]] CodecParameters parameters() const { return parameters_of(*encoder_); }
  std::vector<Packet> convert(AVPacket& packet);
  std::vector<Packet> finish() { return show_until(INT64_MAX); }
  [[nodiscard]] std::int64_t unreadable() const { return unreadable_; }

 private:
  struct Cue {
    /// An ASS event, which is what FFmpeg's text decoders give.
    std::string event;
    std::int64_t end;
  };

  std::vector<Packet> show_until(std::int64_t time);
  void encode(std::string event, std::int64_t start, std::int64_t end, std::vector<Packet>& packets);

  CodecContext decoder_;
  CodecContext encoder_;
  AVRational time_base_{};
  std::int64_t unreadable_ = 0;
  /// MP4 shows one text at a time, so cues that overlap are cut at each other's edges and joined.
  std::vector<Cue> on_screen_;
  std::int64_t shown_until_ = 0;
};

}  // namespace tsm::conform
