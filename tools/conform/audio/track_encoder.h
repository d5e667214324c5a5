#pragma once

#include <future>

#include "common/bounded_queue.h"
#include "encoding/encoder.h"

namespace tsm::conform {

using PacketQueue = BoundedQueue<std::future<Packets>>;

/// Encodes a whole track. One encoder is slower than all else together and uses one core, so where cores are
/// idle and the codec allows it, each few seconds go to an encoder of their own, on their own thread.
class TrackEncoder {
 public:
  /// How many encoders are worth running at once for a track that has this many cores to itself.
  static int encoders_for(const Encoding& encoding, int cores);

  /// `first_frame` is the place in the film of the first sample. With several `encoders`, the capacity of
  /// `packets` limits the threads. Each packet is marked as `track`'s.
  TrackEncoder(const Encoding& encoding, std::int64_t first_frame, int encoders, PacketQueue& packets,
               int track);

  void encode(std::span<const float> samples);
  void finish();

 private:
  void send_ready(Packets packets);
  void reserve_piece();
  void start_piece(bool last);

  Encoding encoding_;
  Encoder encoder_;
  PacketQueue& packets_;
  int track_;
  bool in_pieces_;

  // In frames, and whole packets.
  std::int64_t piece_length_;
  std::int64_t run_in_;
  std::int64_t run_out_;

  /// The audio from `waiting_start_` on, of which the next piece begins at `piece_start_`.
  Samples waiting_;
  std::int64_t waiting_start_;
  std::int64_t piece_start_;
};

}  // namespace tsm::conform
