#pragma once

#include <optional>

#include "bitstream/ac3_header.h"
#include "encoding/sample_converter.h"

namespace tsm::conform {

using Packets = std::vector<Packet>;

/// All that makes two encoders alike.
struct Encoding {
  const AVCodec* codec = nullptr;
  AudioFormat format;
  /// For lossless codecs.
  int bits = 0;
  /// For lossy codecs.
  std::int64_t bit_rate = 0;

  // For AC-3 and E-AC-3.
  struct DialogueLevel {
    std::int64_t first_frame;
    int decibels;
  };
  std::optional<Ac3Header> ac3{};
  /// The first also holds before its frame.
  std::vector<DialogueLevel> dialogue_levels{};
};

class Encoder {
 public:
  /// Throws a Failure if the encoder refuses the settings.
  explicit Encoder(const Encoding& encoding);

  [[nodiscard]] CodecParameters parameters() const;
  /// The frames that a decoder gives before the first one that was encoded.
  [[nodiscard]] int priming() const;
  [[nodiscard]] int packet_frames() const { return packet_frames_; }

  /// Says at which frame of the film the first sample lies. Packets are timed in frames.
  void start_at(std::int64_t frame) { first_frame_ = position_ = frame; }
  void encode(std::span<const float> samples, Packets& packets);
  void finish(Packets& packets);

 private:
  [[nodiscard]] int dialogue_level_at(std::int64_t frame) const;
  void encode_frame(std::span<const float> samples, Packets& packets);
  void send(const AVFrame* frame, Packets& packets);

  CodecContext context_;
  SampleConverter converter_;
  std::optional<Ac3Header> ac3_;
  std::vector<Encoding::DialogueLevel> dialogue_levels_;
  int packet_frames_ = 0;
  /// What to take off the packets' times, for a priming that they do not show.
  std::optional<std::int64_t> unstated_priming_;
  std::int64_t first_frame_ = 0;
  std::int64_t position_ = 0;
  Samples waiting_;
};

}  // namespace tsm::conform
