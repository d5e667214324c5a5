#pragma once

#include <future>

#include "sound/channel.h"
#include "sound/encoder.h"

namespace tsm::conform {

using PacketChannel = Channel<std::future<Packets>>;

/// Encodes a whole track. One encoder is slower than all else together and uses one core, so where the codec
/// allows it, each few seconds go to an encoder of their own, on their own thread.
class TrackEncoder {
 public:
  /// `first_frame` is the place in the film of the first sample. The capacity of `packets` limits the
  /// threads.
  TrackEncoder(const Encoding& encoding, std::int64_t first_frame, PacketChannel& packets);

  void encode(std::span<const float> samples);
  void finish();

 private:
  void send_ready(Packets packets);
  void reserve_piece();
  void start_piece(bool last);

  Encoding encoding_;
  Encoder encoder_;
  PacketChannel& packets_;
  bool in_pieces_;

  // In frames, and whole packets.
  std::int64_t piece_length_;
  std::int64_t run_in_;
  std::int64_t run_out_;

  /// The sound from `waiting_start_` on, of which the next piece begins at `piece_start_`.
  Samples waiting_;
  std::int64_t waiting_start_;
  std::int64_t piece_start_;
};

}  // namespace tsm::conform
