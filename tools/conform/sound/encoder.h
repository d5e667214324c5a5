#pragma once

#include <optional>

#include "sound/sample_converter.h"

namespace tsm::conform {

using Packets = std::vector<Packet>;

/// All that makes two encoders alike.
struct Encoding {
  const AVCodec* codec = nullptr;
  SoundFormat format;
  /// For lossless codecs.
  int bits = 0;
  /// For lossy codecs.
  std::int64_t bit_rate = 0;
  std::optional<int> dialogue_level;
};

class Encoder {
 public:
  /// Throws a Failure if the encoder refuses the settings.
  explicit Encoder(const Encoding& encoding);

  [[nodiscard]] CodecParameters parameters() const { return parameters_of(*context_); }
  /// The frames that a decoder gives before the first one that was encoded.
  [[nodiscard]] int priming() const { return context_->initial_padding; }
  [[nodiscard]] int packet_frames() const { return packet_frames_; }

  /// Says at which frame of the film the first sample lies. Packets are timed in frames.
  void start_at(std::int64_t frame) { position_ = frame; }
  void encode(std::span<const float> samples, Packets& packets);
  void finish(Packets& packets);

 private:
  void encode_frame(std::span<const float> samples, Packets& packets);
  void send(const AVFrame* frame, Packets& packets);

  CodecContext context_;
  SampleConverter converter_;
  int packet_frames_ = 0;
  int unstated_priming_ = 0;
  std::int64_t position_ = 0;
  Samples waiting_;
};

}  // namespace tsm::conform
