#include "input/raw_holes.h"

#include <utility>

#include "common/bytes.h"
#include "common/text.h"

namespace tsm::conform {
namespace {

/// This many packets of one size in a row show a constant bit rate.
constexpr std::int64_t least_steady_packets = 8;
/// At 44.1 kHz, some frames have a byte or a word of padding.
constexpr double frame_padding_bytes = 2;

}  // namespace

bool HoleSurvey::is_raw_stream(const AVFormatContext& file) {
  return listed(file.iformat->name, "ac3 eac3 dts mp3 aac loas truehd mlp");
}

HoleSurvey::HoleSurvey(const AVCodecParameters& track) {
  const char* codec = avcodec_get_name(track.codec_id);
  const char* profile = avcodec_profile_name(track.codec_id, track.profile);
  has_constant_rates_ = listed(codec, "ac3 eac3 dts mp2 mp3") &&
                        (profile == nullptr || !std::string_view(profile).starts_with("DTS-HD MA"));
  mpeg_ = listed(codec, "mp2 mp3");
}

void HoleSurvey::Run::add(const Run& next) {
  if (packets == 0) first_packet = next.first_packet;
  packets += next.packets;
  bytes += next.bytes;
  length += next.length;
}

void HoleSurvey::add(const AVPacket& packet) {
  if (!has_constant_rates_) return;
  if (current_.packets > 0 && std::abs(packet.size - current_.packet_bytes()) > frame_padding_bytes) {
    if (current_.packets >= least_steady_packets) {
      before_ = current_;
    } else {
      odd_.add(current_);
    }
    current_ = {};
  }
  // A frame of MPEG audio may be larger because the bit rate varies, and then says so.
  if (const std::uint64_t header = big_endian(as_text(payload(packet)), 0, 3);
      mpeg_ && header >> 13U == 0x7ff) {
    const auto code = static_cast<int>(header >> 4U & 15U);
    if (std::exchange(bit_rate_code_, code) != code) before_ = {};
  }
  current_.add({packets_++, 1, packet.size, to_time(packet.duration, packet.time_base)});
  if (current_.packets != least_steady_packets) return;
  if (before_.packets > 0 &&
      std::abs(before_.packet_bytes() - current_.packet_bytes()) <= frame_padding_bytes)
    measure_hole();
  odd_ = {};
}

/// FFmpeg's parsers pass on what they cannot read as a part of the frame before it.
void HoleSurvey::measure_hole() {
  const double size = before_.packet_bytes();
  const double frames = std::round(static_cast<double>(odd_.bytes) / size);
  if (frames <= static_cast<double>(odd_.packets)) return;
  // Bytes that were overwritten leave the later frames in their places. Bytes that were put in, such as a
  // tag, or taken out do not.
  const double doubt = frame_padding_bytes * (1 + frames / static_cast<double>(before_.packets));
  if (std::abs(static_cast<double>(odd_.bytes) - frames * size) > doubt) {
    unexplained_bytes_ += odd_.bytes - std::llround(static_cast<double>(odd_.packets) * size);
    return;
  }
  const Time missing = before_.length / before_.packets * std::llround(frames) - odd_.length;
  if (steps_.empty()) steps_.push_back({0, Time()});
  steps_.push_back({current_.first_packet, steps_.back().offset + missing});
}

}  // namespace tsm::conform
