#include "encoding/encoder.h"

extern "C" {
#include <libavutil/opt.h>
}

#include <algorithm>

#include "common/failure.h"
#include "common/text.h"
#include "encoding/ac3_options.h"

namespace tsm::conform {
namespace {

/// FFmpeg's DTS encoder does not state the delay of its filter bank in every version.
constexpr int dts_priming = 512;
/// For PCM, which has no frames of its own.
constexpr double pcm_packet_seconds = 0.04;

}  // namespace

Encoder::Encoder(const Encoding& encoding)
    : context_(allocated(avcodec_alloc_context3(encoding.codec))),
      converter_(encoding.format.as_float(), encoding.format) {
  const AudioFormat& format = encoding.format;
  context_->sample_rate = format.sample_rate;
  context_->time_base = {1, format.sample_rate};
  context_->ch_layout = format.layout();
  context_->sample_fmt = format.sample_format;
  context_->bits_per_raw_sample = encoding.bits;
  context_->bit_rate = encoding.bit_rate;
  context_->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  // The encoders for DTS and TrueHD are marked experimental, and are the only ones.
  if ((encoding.codec->capabilities & AV_CODEC_CAP_EXPERIMENTAL) != 0) {
    context_->strict_std_compliance = FF_COMPLIANCE_EXPERIMENTAL;
  }
  // By default, FFmpeg mixes up the channels of 5.0 and 6.1 for libopus.
  if (encoding.codec->id == AV_CODEC_ID_OPUS && format.channel_mask != 0 &&
      (format.channels == 5 || format.channels == 7))
    av_opt_set_int(context_->priv_data, "mapping_family", 1, 0);
  if (encoding.ac3 && listed(avcodec_get_name(encoding.codec->id), "ac3 eac3")) {
    ac3_ = encoding.ac3;
    dialogue_levels_ = encoding.dialogue_levels;
    set_ac3_options(*context_, *ac3_, dialogue_level_at(0));
    av_opt_set_int(context_->priv_data, "per_frame_metadata", dialogue_levels_.size() > 1 ? 1 : 0, 0);
  }
  check(avcodec_open2(context_.get(), encoding.codec, nullptr),
        print("cannot encode %s", encoding.codec->name));

  packet_frames_ = context_->frame_size > 0 ? context_->frame_size
                                            : static_cast<int>(pcm_packet_seconds * format.sample_rate);
  if (encoding.codec->id != AV_CODEC_ID_DTS) unstated_priming_ = 0;
}

int Encoder::priming() const {
  return context_->codec_id == AV_CODEC_ID_DTS ? dts_priming : context_->initial_padding;
}

CodecParameters Encoder::parameters() const {
  CodecParameters parameters = parameters_of(*context_);
  parameters->initial_padding = priming();
  return parameters;
}

int Encoder::dialogue_level_at(std::int64_t frame) const {
  if (dialogue_levels_.empty()) return ac3_->dialogue_level;
  return std::prev(std::ranges::upper_bound(dialogue_levels_.begin() + 1, dialogue_levels_.end(), frame, {},
                                            &Encoding::DialogueLevel::first_frame))
      ->decibels;
}

void Encoder::encode(std::span<const float> samples, Packets& packets) {
  const std::size_t whole = static_cast<std::size_t>(packet_frames_) * context_->ch_layout.nb_channels;
  while (!samples.empty()) {
    const auto taken = samples.first(std::min(samples.size(), whole - waiting_.size()));
    waiting_.insert(waiting_.end(), taken.begin(), taken.end());
    samples = samples.subspan(taken.size());
    if (waiting_.size() < whole) break;
    encode_frame(waiting_, packets);
    waiting_.clear();
  }
}

void Encoder::finish(Packets& packets) {
  // An encoder that cannot be drained needs silence to push its last samples out.
  if ((context_->codec->capabilities & AV_CODEC_CAP_DELAY) == 0) {
    encode(Samples(static_cast<std::size_t>(priming()) * context_->ch_layout.nb_channels), packets);
  }
  if (!waiting_.empty()) encode_frame(waiting_, packets);
  send(nullptr, packets);
}

void Encoder::encode_frame(std::span<const float> samples, Packets& packets) {
  stop_if_interrupted();
  const Frame frame(allocated(av_frame_alloc()));
  frame->format = context_->sample_fmt;
  frame->sample_rate = context_->sample_rate;
  frame->ch_layout = context_->ch_layout;
  frame->nb_samples = static_cast<int>(samples.size()) / frame->ch_layout.nb_channels;
  frame->pts = position_;
  if (dialogue_levels_.size() > 1)
    set_ac3_options(*context_, *ac3_, dialogue_level_at(position_ + packet_frames_ / 2));
  position_ += frame->nb_samples;
  check(av_frame_get_buffer(frame.get(), 0), "cannot encode the audio");
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(samples.data());
  converter_.convert(&bytes, frame->nb_samples, frame->extended_data, frame->nb_samples);
  send(frame.get(), packets);
}

void Encoder::send(const AVFrame* frame, Packets& packets) {
  int status = avcodec_send_frame(context_.get(), frame);
  while (status >= 0) {
    Packet packet = new_packet();
    status = avcodec_receive_packet(context_.get(), packet.get());
    if (status == AVERROR(EAGAIN) || status == AVERROR_EOF) return;
    if (status < 0) break;
    // FLAC ends with a packet that holds only its final header.
    if (packet->pts == AV_NOPTS_VALUE) packet->pts = position_;
    if (!unstated_priming_) unstated_priming_ = packet->pts - (first_frame_ - priming());
    packet->dts = packet->pts -= *unstated_priming_;
    packet->time_base = context_->time_base;
    packets.push_back(std::move(packet));
  }
  check(status, print("cannot encode %s", context_->codec->name));
}

}  // namespace tsm::conform
