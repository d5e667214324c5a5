#include "sound/sound_decoder.h"

namespace tsm::conform {
namespace {

/// The dialnorm field of an AC-3 or E-AC-3 frame (ATSC A/52, tables 5.2 and E1.2).
std::optional<int> dialogue_level_of(std::span<const std::uint8_t> frame) {
  if (frame.size() < 10 || frame[0] != 0x0b || frame[1] != 0x77) return std::nullopt;
  const auto field = [&](int first_bit, int bits) {
    const int pair = frame[first_bit / 8] << 8 | frame[first_bit / 8 + 1];
    return pair >> (16 - first_bit % 8 - bits) & ((1 << bits) - 1);
  };
  const bool enhanced = field(40, 5) > 10;
  const int mode = field(48, 3);
  const bool has_centre = mode % 2 == 1 && mode != 1;
  const int mix_fields =
      static_cast<int>(has_centre) + static_cast<int>(mode >= 4) + static_cast<int>(mode == 2);
  const int level = field(enhanced ? 45 : 52 + 2 * mix_fields, 5);
  return level == 0 ? -31 : -level;
}

}  // namespace

bool is_lossless(AVCodecID codec) {
  const AVCodecDescriptor* descriptor = avcodec_descriptor_get(codec);
  // DTS is lossless only in one profile.
  return descriptor != nullptr && (descriptor->props & AV_CODEC_PROP_LOSSLESS) != 0 &&
         codec != AV_CODEC_ID_DTS;
}

SoundDecoder::SoundDecoder(const std::string& path, int track)
    : input_(path, track), stream_(*input_.file().streams[track]), decoder_(open_decoder(stream_)) {
  first_ = decode();
  if (!first_) return;
  const AVCodecID codec = decoder_->codec_id;
  const SoundFormat format = SoundFormat::of(*first_);
  const char* profile = avcodec_profile_name(codec, decoder_->profile);
  const int raw_bits = decoder_->bits_per_raw_sample;
  source_ = {codec, profile == nullptr ? "" : profile, format,
             raw_bits > 0 ? raw_bits : 8 * av_get_bytes_per_sample(format.sample_format), dialogue_level_};
  source_->lossless = is_lossless(codec) || source_->profile.starts_with("DTS-HD MA");
}

Frame SoundDecoder::next() { return first_ ? std::move(first_) : decode(); }

std::optional<Time> SoundDecoder::stated_end() const { return end_; }

Frame SoundDecoder::decode() {
  Frame frame(allocated(av_frame_alloc()));
  for (bool draining = false;;) {
    const int status = avcodec_receive_frame(decoder_.get(), frame.get());
    if (status == 0 && frame->nb_samples > 0 && frame->sample_rate > 0) return frame;
    if (status == 0) continue;
    if (status == AVERROR_EOF || draining) return nullptr;
    if (status != AVERROR(EAGAIN)) ++damaged_packets_;

    const Packet packet = input_.read();
    draining = !packet;
    if (packet && packet->size == 0) continue;
    if (packet && !source_ &&
        (decoder_->codec_id == AV_CODEC_ID_AC3 || decoder_->codec_id == AV_CODEC_ID_EAC3)) {
      dialogue_level_ = dialogue_level_of(payload(*packet));
    }
    if (packet && input_.is_mp4() && packet->duration > 0 && (packet->flags & AV_PKT_FLAG_DISCARD) == 0) {
      end_ = to_time(packet->pts + packet->duration, packet->time_base);
    }
    if (avcodec_send_packet(decoder_.get(), packet.get()) < 0 && packet) ++damaged_packets_;
  }
}

}  // namespace tsm::conform
