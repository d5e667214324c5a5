#pragma once

#include "common/libav.h"

struct AVBSFContext;

namespace tsm::conform {

/// One of FFmpeg's bitstream filters that gives a packet for each packet.
class PacketFilter {
 public:
  /// `description` is its name and any options, as for `ffmpeg -bsf`. Throws a Failure if it refuses the
  /// track.
  PacketFilter(const std::string& description, const AVCodecParameters& track);

  /// The track as it comes out.
  [[nodiscard]] const AVCodecParameters& track() const;
  /// Returns false, with the packet emptied, if the filter cannot read it.
  [[nodiscard]] bool apply(AVPacket& packet);

 private:
  struct Free {
    void operator()(AVBSFContext* filter) const;
  };

  std::unique_ptr<AVBSFContext, Free> filter_;
};

}  // namespace tsm::conform
