#pragma once

#include <optional>
#include <vector>

#include "common/packet_filter.h"

namespace tsm::conform {

/// Works out from a video stream's own headers in which order its frames are shown, for containers whose
/// timestamps do not say. It decodes no frame.
class DisplayOrder {
 public:
  static bool can_read(AVCodecID codec);

  explicit DisplayOrder(const AVCodecParameters& track);

  /// Takes every packet in the order of the file.
  void add(const AVPacket& packet);
  /// Whether MPEG-4 has B-frames packed with the frame before, as DivX and Xvid write into AVI. The order is
  /// then that of the packets that the filter `unpack_b_frames` gives.
  [[nodiscard]] bool packed() const { return packed_; }
  /// For MPEG-4, by the number of the packet.
  [[nodiscard]] bool is_b_frame(std::size_t packet) const { return places_[packet].count == 0; }
  /// The numbers of the packets in the order shown. Nothing if the headers contradict each other.
  [[nodiscard]] std::optional<std::vector<std::size_t>> finish() const;

 private:
  /// Frames are shown by period, and within a period by count.
  struct Place {
    int period;
    int count;
  };

  [[nodiscard]] Place place_of_parsed_frame() const;

  CodecContext codec_;
  std::unique_ptr<AVCodecParserContext, decltype(&av_parser_close)> parser_;
  std::optional<PacketFilter> unpacker_;
  bool packed_ = false;
  std::vector<Place> places_;
  /// The latest period, and the highest count in it.
  Place latest_{0, INT32_MAX};
  std::size_t unreadable_ = 0;
};

inline constexpr const char* unpack_b_frames = "mpeg4_unpack_bframes";

}  // namespace tsm::conform
