#pragma once

#include "bitstream/mpeg2_headers.h"
#include "bitstream/nal_units.h"
#include "common/packet_filter.h"

namespace tsm::conform {

/// Corrects the frame rate inside an H.264, HEVC or MPEG stream's own headers, which some players trust over
/// the container. No picture is re-encoded.
class HeaderRate {
 public:
  static bool can_correct(AVCodecID codec);

  /// Rewrites the headers in `parameters`. This and correct() throw a Failure for headers they cannot read.
  /// `remove_pulldown` also stops frames from repeating fields.
  HeaderRate(AVCodecParameters& parameters, Ratio packets_per_second, Ratio frames_per_second,
             bool remove_pulldown = false);

  /// Rewrites the headers that a stream repeats among its frames.
  void correct(AVPacket& packet);

 private:
  [[nodiscard]] bool states_rate(ByteView unit) const;
  std::optional<Bytes> corrected(ByteView unit);

  bool hevc_;
  bool remove_pulldown_;
  std::optional<Mpeg2Headers> mpeg2_;
  std::size_t length_size_ = 0;
  std::optional<PacketFilter> filter_;
};

}  // namespace tsm::conform
