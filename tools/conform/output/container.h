#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/libav.h"

namespace tsm::conform {

/// A kind of output file, and what it can hold. Lists are words with spaces between.
struct Container {
  enum class Family { matroska, mp4, transport_stream, mxf, audio_only };

  std::string_view extensions;
  const char* name;
  const char* muxer;
  Family family;
  /// What audio becomes if its own codec cannot be kept, best first. "pcm" is PCM of the audio's depth.
  std::string_view lossy_codecs;
  std::string_view lossless_codecs;
  /// What text subtitles become if their own codec cannot be kept.
  AVCodecID text_codec = AV_CODEC_ID_NONE;
  /// All that it holds, where its muxer would write more than readers know.
  std::string_view only_codecs{};
  /// The only one that it takes, or 0.
  int sample_rate = 0;

  /// Goes by the extension, and throws a UsageError for one that is unknown.
  static const Container& of(const std::string& path);

  /// The extension of each kind of film that holds the track, with its dot.
  static std::vector<std::string> all_that_hold(const AVCodecParameters& track);

  [[nodiscard]] bool holds(const AVCodecParameters& track) const { return !refusal(track); }
  /// Nothing if it holds the track, or else what its muxer has against it, which may be empty.
  [[nodiscard]] std::optional<std::string> refusal(const AVCodecParameters& track) const;
  /// Whether H.264 and HEVC are stored with start codes, and their headers among the frames.
  [[nodiscard]] bool wants_start_codes() const {
    return family == Family::transport_stream || family == Family::mxf;
  }
  [[nodiscard]] bool holds_attachments() const { return std::string_view(muxer) == "matroska"; }
  /// Whether it has a place for cover art other than an attachment.
  [[nodiscard]] bool holds_covers() const;
  /// Whether players will skip an encoder's priming that lies before time 0.
  [[nodiscard]] bool hides_priming(AVCodecID codec) const;
};

}  // namespace tsm::conform
