#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "glue/handles.h"

namespace tsm::gst {

/// In reverse play, decoders send buffers last to first, but demuxers send pieces that each run forward.
/// This holds one such piece until it is whole.
class ReversePiece {
 public:
  [[nodiscard]] bool continues_with(GstBuffer* buffer) const {
    return !buffers_.empty() && bytes_ < most_bytes && GST_BUFFER_PTS_IS_VALID(buffer) &&
           GST_BUFFER_PTS(buffer) > GST_BUFFER_PTS(buffers_.back().get());
  }

  void add(Owned<GstBuffer> buffer) {
    bytes_ += gst_buffer_get_size(buffer.get());
    buffers_.push_back(std::move(buffer));
  }

  /// In the order of play.
  std::vector<Owned<GstBuffer>> take() {
    bytes_ = 0;
    std::ranges::reverse(buffers_);
    return std::exchange(buffers_, {});
  }

 private:
  // More than any demuxer sends in one piece.
  static constexpr std::size_t most_bytes = 256 << 20;

  std::vector<Owned<GstBuffer>> buffers_;
  std::size_t bytes_ = 0;
};

}  // namespace tsm::gst
