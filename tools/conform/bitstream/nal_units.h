#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "common/bytes.h"
#include "common/libav.h"

/// The units that H.264 and HEVC are made of, with start codes or with lengths (ISO/IEC 14496-15). All of
/// this throws a Failure for bytes that it cannot read.
namespace tsm::conform {

using Bytes = std::vector<std::uint8_t>;
/// Gives a unit's new bytes, or nothing to leave it as it is. An empty unit is taken out.
using UnitEditor = std::function<std::optional<Bytes>(ByteView unit)>;

inline constexpr const char* unreadable_header = "its headers cannot be read";

inline bool has_nal_units(AVCodecID codec) { return codec == AV_CODEC_ID_H264 || codec == AV_CODEC_ID_HEVC; }
/// The bytes that give each unit's length in a track with this header, or 0 if it has start codes.
std::size_t unit_length_size(ByteView header, AVCodecID codec);
/// Nothing if no unit changes.
std::optional<Bytes> edit_units(ByteView packet, std::size_t length_size, const UnitEditor& edit);
/// For the parameter sets that a container keeps apart.
Bytes edit_header_units(ByteView header, AVCodecID codec, const UnitEditor& edit);

/// An H.264 unit without its video timing, which is where fields are repeated. Nothing if it has none.
std::optional<Bytes> without_picture_timing(ByteView unit);

/// MP4 can give a codec new parameter sets along the way, and FFmpeg's writers cannot. This puts the ones in
/// force before each key frame instead.
class HeaderRepeater {
 public:
  explicit HeaderRepeater(const AVCodecParameters& track);

  void apply(AVPacket& packet);

 private:
  void take_header(ByteView header);

  AVCodecID codec_;
  std::size_t length_size_;
  /// As they stand in a packet.
  Bytes units_;
};

}  // namespace tsm::conform
