#include "audio/track_encoder.h"

#include <algorithm>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// In these, a packet depends on the audio around it but not on the bits of the packets before, so packets
/// from two encoders that heard the same audio join without a seam.
constexpr std::string_view splittable_encoders = "aac ac3 eac3 dca";

/// Long enough to make the run-in cheap, and short enough to spread a trailer over several cores.
constexpr double piece_seconds = 10;
/// Encoded and thrown away, while window switching and rate control settle.
constexpr double run_in_seconds = 0.5;
/// More than any of these encoders looks ahead.
constexpr int run_out_packets = 4;

/// Decoding and stretching keep a second core busy, so pieces gain nothing with fewer than this.
constexpr int least_cores_for_pieces = 3;
/// Each holds a piece of audio, and more than this many outrun the stretcher that feeds them.
constexpr int most_encoders = 8;

Packets marked(Packets packets, int track) {
  for (const Packet& packet : packets) packet->stream_index = track;
  return packets;
}

}  // namespace

int TrackEncoder::encoders_for(const Encoding& encoding, int cores) {
  const bool pays = cores >= least_cores_for_pieces && listed(encoding.codec->name, splittable_encoders);
  return pays ? std::min(cores - 1, most_encoders) : 1;
}

TrackEncoder::TrackEncoder(const Encoding& encoding, std::int64_t first_frame, int encoders,
                           PacketQueue& packets, int track)
    : encoding_(encoding),
      encoder_(encoding),
      packets_(packets),
      track_(track),
      in_pieces_(encoders > 1),
      waiting_start_(first_frame),
      piece_start_(first_frame) {
  const std::int64_t packet = encoder_.packet_frames();
  const auto whole_packets = [&](double seconds) {
    return (static_cast<std::int64_t>(seconds * encoding.format.sample_rate) / packet + 1) * packet;
  };
  piece_length_ = whole_packets(piece_seconds);
  run_in_ = whole_packets(run_in_seconds);
  run_out_ = run_out_packets * packet;
  encoder_.start_at(first_frame);
  if (in_pieces_) reserve_piece();
}

/// With a second to spare for the block that completes it, so that no piece is ever copied to grow.
void TrackEncoder::reserve_piece() {
  const AudioFormat& format = encoding_.format;
  waiting_.reserve((run_in_ + piece_length_ + run_out_ + format.sample_rate) * format.channels);
}

void TrackEncoder::encode(std::span<const float> samples) {
  if (!in_pieces_) {
    Packets packets;
    encoder_.encode(samples, packets);
    return send_ready(std::move(packets));
  }
  waiting_.insert(waiting_.end(), samples.begin(), samples.end());
  while (waiting_start_ + std::ssize(waiting_) / encoding_.format.channels >=
         piece_start_ + piece_length_ + run_out_) {
    start_piece(false);
  }
}

void TrackEncoder::finish() {
  if (in_pieces_) return start_piece(true);
  Packets packets;
  encoder_.finish(packets);
  send_ready(std::move(packets));
}

void TrackEncoder::send_ready(Packets packets) {
  std::promise<Packets> ready;
  ready.set_value(marked(std::move(packets), track_));
  packets_.send(ready.get_future());
}

void TrackEncoder::start_piece(bool last) {
  const std::int64_t start = waiting_start_;
  const std::int64_t first_kept = piece_start_ - encoder_.priming();
  const std::int64_t first_beyond = last ? INT64_MAX : first_kept + piece_length_;
  Samples samples = std::move(waiting_);
  waiting_.clear();
  if (!last) {
    piece_start_ += piece_length_;
    waiting_start_ = piece_start_ - run_in_;

    reserve_piece();
    waiting_.assign(samples.begin() + (waiting_start_ - start) * encoding_.format.channels, samples.end());
  }
  packets_.send(std::async(std::launch::async,
                           [=, encoding = encoding_, track = track_, audio = std::move(samples)]() mutable {
                             Encoder encoder(encoding);
                             encoder.start_at(start);
                             Packets packets;
                             encoder.encode(audio, packets);
                             audio = Samples();
                             if (last) encoder.finish(packets);
                             std::erase_if(packets, [=](const Packet& packet) {
                               return packet->pts < first_kept || packet->pts >= first_beyond;
                             });
                             return marked(std::move(packets), track);
                           }));
}

}  // namespace tsm::conform
