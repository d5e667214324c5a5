#include "bitstream/header_rate.h"

#include <algorithm>

#include "common/failure.h"
#include "common/text.h"

// For H.264 and HEVC, FFmpeg's metadata filters do the rewriting. They are given the parameter sets alone, so
// that every other byte stays as it is.
namespace tsm::conform {

bool HeaderRate::can_correct(AVCodecID codec) {
  return has_nal_units(codec) || codec == AV_CODEC_ID_MPEG2VIDEO || codec == AV_CODEC_ID_MPEG1VIDEO;
}

HeaderRate::HeaderRate(AVCodecParameters& parameters, Ratio packets_per_second, Ratio frames_per_second,
                       bool remove_pulldown)
    : hevc_(parameters.codec_id == AV_CODEC_ID_HEVC), remove_pulldown_(remove_pulldown) {
  if (!has_nal_units(parameters.codec_id)) {
    mpeg2_.emplace(parameters.codec_id == AV_CODEC_ID_MPEG1VIDEO, frames_per_second, remove_pulldown);
    if (parameters.codec_id == AV_CODEC_ID_MPEG1VIDEO && !mpeg2_->fits_rate())
      throw Failure("its headers have no code for the new rate");
    // A copy, so that a timecode in it does not count.
    Mpeg2Headers(*mpeg2_).correct({parameters.extradata, extradata(parameters).size()});
    return;
  }
  // H.264's clock ticks once a field, and HEVC's once a picture.
  const AVRational rate = to_rational(hevc_ ? packets_per_second : frames_per_second * Ratio(2, 1));
  const CodecParameters bare(allocated(avcodec_parameters_alloc()));
  bare->codec_type = AVMEDIA_TYPE_VIDEO;
  bare->codec_id = parameters.codec_id;
  filter_.emplace(print("%s_metadata=tick_rate=%d/%d", hevc_ ? "hevc" : "h264", rate.num, rate.den), *bare);

  length_size_ = unit_length_size(extradata(parameters), parameters.codec_id);
  Bytes header = edit_header_units(extradata(parameters), parameters.codec_id,
                                   [&](ByteView unit) { return corrected(unit); });
  // The record's own average rate becomes "not stated".
  if (hevc_ && length_size_ > 0) header[19] = header[20] = 0;
  if (!header.empty()) set_extradata(parameters, header);
}

bool HeaderRate::states_rate(ByteView unit) const {
  constexpr unsigned h264_sps = 7;
  constexpr unsigned hevc_vps = 32;
  constexpr unsigned hevc_sps = 33;
  if (unit.size() < 2) return false;
  if (!hevc_) return (unit[0] & 0x1fU) == h264_sps;
  const bool base_layer = (big_endian(as_text(unit), 0, 2) & 0x1f8U) == 0;
  return base_layer && (unit[0] >> 1U == hevc_vps || unit[0] >> 1U == hevc_sps);
}

std::optional<Bytes> HeaderRate::corrected(ByteView unit) {
  if (!states_rate(unit)) return remove_pulldown_ && !hevc_ ? without_picture_timing(unit) : std::nullopt;
  const Packet packet = packet_of(as_bytes(std::string("\0\0\1", 3).append(as_text(unit))));
  if (!filter_->apply(*packet)) throw Failure(unreadable_header);
  const ByteView result = payload(*packet);
  const std::size_t start = next_start_code(result, 0) + 3;
  if (start >= result.size()) throw Failure(unreadable_header);
  return Bytes(result.begin() + static_cast<std::ptrdiff_t>(start), result.end());
}

void HeaderRate::correct(AVPacket& packet) {
  if (packet.size == 0) return;
  if (mpeg2_) {
    check(av_packet_make_writable(&packet), unreadable_header);
    return mpeg2_->correct({packet.data, payload(packet).size()});
  }
  const auto edited =
      edit_units(payload(packet), length_size_, [&](ByteView unit) { return corrected(unit); });
  if (edited) set_payload(packet, *edited);
}

}  // namespace tsm::conform
