#pragma once

#include <vector>

#include "common/libav.h"

struct AVBSFContext;

namespace tsm::conform {

/// Corrects the frame rate inside an H.264, HEVC or MPEG-2 stream's own headers, which some players trust
/// over the container. No picture is re-encoded.
class HeaderRate {
 public:
  static bool can_correct(AVCodecID codec);

  /// Rewrites the headers in `parameters`. This and correct() throw a Failure for headers they cannot read.
  HeaderRate(AVCodecParameters& parameters, Ratio packets_per_second, Ratio frames_per_second);

  /// Rewrites the headers that a stream repeats among its frames.
  void correct(AVPacket& packet);

 private:
  using Bytes = std::vector<std::uint8_t>;
  using View = std::span<const std::uint8_t>;
  struct FreeFilter {
    void operator()(AVBSFContext* filter) const;
  };

  [[nodiscard]] bool states_rate(View unit) const;
  Bytes filtered(View bytes);
  void move_unit(View& from, std::size_t length_size, Bytes& to);
  Bytes corrected_record(View record);

  bool hevc_;
  /// The bytes that give each unit's length, or 0 in a stream with start codes.
  std::size_t length_size_ = 0;
  std::unique_ptr<AVBSFContext, FreeFilter> filter_;
};

}  // namespace tsm::conform
