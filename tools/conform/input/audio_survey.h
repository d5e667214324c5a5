#pragma once

#include <map>
#include <optional>

#include "bitstream/ac3_header.h"
#include "common/audio_format.h"
#include "input/input.h"

namespace tsm::conform {

bool is_lossless(AVCodecID codec);
/// Whether a packet of TrueHD or DTS carries Atmos or DTS:X.
bool has_objects(AVCodecID codec, std::string_view packet);

struct DialogueLevel {
  Time from;
  int decibels;
};

/// What choosing an encoder needs to know of a whole track.
struct SourceAudio {
  AVCodecID codec = AV_CODEC_ID_NONE;
  std::string profile;
  /// With every channel that any part of it has, at the sample rate of most of it.
  AudioFormat format;
  /// When the first sample that can be decoded sounds.
  Time start{};
  /// Of the decoded samples.
  int bits = 0;
  bool lossless = false;
  /// Where the codec's frames state one.
  std::int64_t stated_bit_rate = 0;
  /// If the track changes: the bit rate of its richest part.
  std::int64_t highest_bit_rate = 0;
  /// "Atmos", "DTS:X" or nothing.
  std::string objects;
  /// Whether its PCM is not audio, but carries Dolby E or the like.
  bool coded_data = false;
  /// The commonest header among the frames with the most channels.
  std::optional<Ac3Header> ac3;
  /// AC-3's dialogue level, by which players set the volume, and each change in it.
  std::vector<DialogueLevel> dialogue_levels;
};

/// A broadcast changes format between announcer, film and advertisements, so this looks at all of a track. It
/// decodes only a packet here and there.
class AudioSurvey {
 public:
  AudioSurvey(const Input& input, const AVStream& stream);

  void add(const AVPacket& packet);
  /// Nothing if not one frame can be decoded.
  [[nodiscard]] std::optional<SourceAudio> finish();

 private:
  /// All that was found in one format.
  struct Variant {
    SourceAudio audio;
    double packet_seconds = 0;
    std::int64_t packets = 0;
    std::int64_t bytes = 0;
    double seconds = 0;
    std::map<Ac3Header, std::int64_t> headers{};
  };

  void decode(const AVPacket* packet);
  void note_level(const AVPacket& packet, int decibels);

  const Input& input_;
  const AVStream& stream_;
  CodecContext decoder_;
  std::vector<Variant> variants_;
  std::optional<std::size_t> current_;
  std::uint64_t signature_ = 0;
  std::optional<Time> start_;
  bool due_ = true;
  double seconds_since_decoding_ = 0;

  std::int64_t packets_ = 0;
  std::int64_t packets_with_objects_ = 0;
  std::int64_t packets_with_bursts_ = 0;
  std::vector<DialogueLevel> levels_;
  DialogueLevel new_level_{};
  int frames_at_new_level_ = 0;
};

}  // namespace tsm::conform
