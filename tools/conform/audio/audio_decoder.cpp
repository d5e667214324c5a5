#include "audio/audio_decoder.h"

#include <utility>

#include "common/failure.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

/// A decoder that has failed this often with no new input will give no more.
constexpr int most_errors_in_a_row = 32;

}  // namespace

AudioDecoder::AudioDecoder(const Source& source, int track, bool keep_channel_order)
    : source_(source),
      stream_(source.stream(track)),
      input_(source.open(track)),
      order_(source.input().channel_order(track)) {
  decodable_audio(source, track);
  // The source has the codec's header as it is at the end, and this pass as it is at the start.
  const auto own = streams(input_.file());
  const bool known = track < std::ssize(own) && own[track]->codecpar->codec_id == stream_.codecpar->codec_id;
  decoder_ = open_decoder(known ? *own[track] : stream_);
  if (keep_channel_order) std::ranges::sort(order_);
}

Frame AudioDecoder::next() {
  Frame frame(allocated(av_frame_alloc()));
  for (int errors = 0;;) {
    const int status = avcodec_receive_frame(decoder_.get(), frame.get());
    if (status == 0 && frame->nb_samples > 0 && frame->sample_rate > 0) break;
    if (status == 0) continue;
    if (status == AVERROR(ENOMEM)) throw std::bad_alloc();
    const bool failed = status != AVERROR(EAGAIN) && status != AVERROR_EOF;
    if (failed) ++damaged_packets_;
    // After an error it may still have frames, and takes no packet until they are out.
    if (failed && ++errors < most_errors_in_a_row) continue;
    if (status == AVERROR_EOF || draining_) {
      if (decoded_file_ == &input_.current()) return nullptr;
      begin_sequel();
    }
    errors = 0;
    send_packet();
  }
  sort_channels(*frame, order_);
  return frame;
}

void AudioDecoder::begin_sequel() {
  decoded_file_ = &input_.current();
  const auto own = streams(decoded_file_->file());
  decoder_ = open_decoder(stream_.index < std::ssize(own) ? *own[stream_.index] : stream_);
  decoder_->pkt_timebase = stream_.time_base;
  draining_ = false;
  end_.reset();
}

void AudioDecoder::send_packet() {
  const bool second_try = waiting_ != nullptr;
  Packet packet = second_try ? std::move(waiting_) : input_.read();
  if (decoded_file_ != &input_.current()) waiting_ = std::exchange(packet, nullptr);
  // An empty packet would start the draining.
  if (packet && packet->size == 0) return;
  if (packet && decoded_file_->is_mp4() && packet->pts != AV_NOPTS_VALUE && packet->duration > 0 &&
      (packet->flags & AV_PKT_FLAG_DISCARD) == 0) {
    end_ = to_time(packet->pts + packet->duration, packet->time_base);
  }
  draining_ = !packet;
  const int status = avcodec_send_packet(decoder_.get(), packet.get());
  if (status == AVERROR(EAGAIN) && !second_try && packet) {
    waiting_ = std::move(packet);
  } else if (status < 0 && packet) {
    ++damaged_packets_;
  }
}

}  // namespace tsm::conform
