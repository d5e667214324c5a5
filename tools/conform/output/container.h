#pragma once

#include <string>
#include <string_view>

#include "common/libav.h"

namespace tsm::conform {

/// A kind of output file, and what it can hold. Lists are words with spaces between.
struct Container {
  enum class Family { matroska, mp4, sound_only };

  std::string_view extensions;
  const char* name;
  const char* muxer;
  Family family;
  /// What sound becomes if its own codec cannot be kept, best first. "pcm" is PCM of the sound's depth.
  std::string_view lossy_codecs;
  std::string_view lossless_codecs;
  /// What text subtitles become if their own codec cannot be kept.
  AVCodecID text_codec = AV_CODEC_ID_NONE;

  /// Goes by the extension, and throws a UsageError for one that is unknown.
  static const Container& of(const std::string& path);

  [[nodiscard]] bool holds(const AVCodecParameters& track) const;
  [[nodiscard]] bool holds_attachments() const { return std::string_view(muxer) == "matroska"; }
  /// Whether it has a place for cover art other than an attachment.
  [[nodiscard]] bool holds_covers() const;
  /// Whether players will skip an encoder's priming that lies before time 0.
  [[nodiscard]] bool hides_priming(AVCodecID codec) const;
};

}  // namespace tsm::conform
