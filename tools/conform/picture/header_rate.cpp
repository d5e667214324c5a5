#include "picture/header_rate.h"

extern "C" {
#include <libavcodec/bsf.h>
#include <libavutil/opt.h>
}

#include <algorithm>

#include "common/failure.h"

// FFmpeg's metadata filters do the rewriting. In Matroska and MP4 they are given the parameter sets alone,
// so that every other byte stays as it is.
namespace tsm::conform {
namespace {

constexpr const char* unreadable_header = "its headers cannot be read";

std::span<const std::uint8_t> take(std::span<const std::uint8_t>& bytes, std::size_t count) {
  if (count > bytes.size()) throw Failure(unreadable_header);
  const auto taken = bytes.first(count);
  bytes = bytes.subspan(count);
  return taken;
}

std::size_t as_number(std::span<const std::uint8_t> bytes) {
  std::size_t number = 0;
  for (const std::uint8_t byte : bytes) number = number << 8U | byte;
  return number;
}

void append(std::vector<std::uint8_t>& to, std::span<const std::uint8_t> bytes) {
  std::ranges::copy(bytes, std::back_inserter(to));
}

const char* filter_name(AVCodecID codec) {
  switch (codec) {
    case AV_CODEC_ID_H264:
      return "h264_metadata";
    case AV_CODEC_ID_HEVC:
      return "hevc_metadata";
    case AV_CODEC_ID_MPEG2VIDEO:
      return "mpeg2_metadata";
    default:
      return nullptr;
  }
}

}  // namespace

void HeaderRate::FreeFilter::operator()(AVBSFContext* filter) const { av_bsf_free(&filter); }

bool HeaderRate::can_correct(AVCodecID codec) { return filter_name(codec) != nullptr; }

HeaderRate::HeaderRate(AVCodecParameters& parameters, Ratio packets_per_second, Ratio frames_per_second)
    : hevc_(parameters.codec_id == AV_CODEC_ID_HEVC) {
  const AVBitStreamFilter* kind = av_bsf_get_by_name(filter_name(parameters.codec_id));
  if (kind == nullptr) throw Failure("the installed FFmpeg libraries have no filter for it");
  AVBSFContext* filter = nullptr;
  check(av_bsf_alloc(kind, &filter), unreadable_header);
  filter_.reset(filter);

  const bool mpeg2 = parameters.codec_id == AV_CODEC_ID_MPEG2VIDEO;
  // H.264's clock ticks once a field, and HEVC's once a picture.
  const Ratio rate = mpeg2 ? frames_per_second : hevc_ ? packets_per_second : frames_per_second * Ratio(2, 1);
  check(av_opt_set_q(filter->priv_data, mpeg2 ? "frame_rate" : "tick_rate", to_rational(rate), 0),
        unreadable_header);
  filter->par_in->codec_type = AVMEDIA_TYPE_VIDEO;
  filter->par_in->codec_id = parameters.codec_id;
  check(av_bsf_init(filter), unreadable_header);

  const View header(parameters.extradata, static_cast<std::size_t>(parameters.extradata_size));
  if (header.size() < 4) return;
  const bool start_codes = mpeg2 || as_number(header.first(3)) <= 1;
  set_extradata(parameters, start_codes ? filtered(header) : corrected_record(header));
}

bool HeaderRate::states_rate(View unit) const {
  constexpr unsigned h264_sps = 7;
  constexpr unsigned hevc_vps = 32;
  constexpr unsigned hevc_sps = 33;
  if (unit.size() < 2) return false;
  if (!hevc_) return (unit[0] & 0x1fU) == h264_sps;
  const bool base_layer = (as_number(unit.first(2)) & 0x1f8U) == 0;
  return base_layer && (unit[0] >> 1U == hevc_vps || unit[0] >> 1U == hevc_sps);
}

HeaderRate::Bytes HeaderRate::filtered(View bytes) {
  const Packet packet = packet_of(bytes);
  if (av_bsf_send_packet(filter_.get(), packet.get()) < 0 ||
      av_bsf_receive_packet(filter_.get(), packet.get()) < 0) {
    throw Failure(unreadable_header);
  }
  return {packet->data, packet->data + packet->size};
}

void HeaderRate::move_unit(View& from, std::size_t length_size, Bytes& to) {
  View unit = take(from, as_number(take(from, length_size)));
  Bytes corrected{0, 0, 0, 1};
  if (states_rate(unit)) {
    append(corrected, unit);
    corrected = filtered(corrected);
    unit = corrected;
    take(unit, std::ranges::find(unit, 1) - unit.begin() + 1);
  }
  if (unit.size() >> (8 * length_size) != 0) throw Failure(unreadable_header);
  for (std::size_t byte = length_size; byte-- > 0;) to.push_back(unit.size() >> (8 * byte));
  append(to, unit);
}

/// An avcC or hvcC record, as in ISO/IEC 14496-15.
HeaderRate::Bytes HeaderRate::corrected_record(View record) {
  Bytes result;
  const auto copy = [&](std::size_t count) {
    const View field = take(record, count);
    append(result, field);
    return as_number(field);
  };
  const auto copy_units = [&](std::size_t count) {
    while (count-- > 0) move_unit(record, 2, result);
  };
  copy(hevc_ ? 21 : 4);
  length_size_ = (copy(1) & 3U) + 1;
  if (hevc_) {
    // The record's own average rate becomes "not stated".
    result[19] = result[20] = 0;
    for (std::size_t arrays = copy(1); arrays > 0; --arrays) copy_units(copy(3) & 0xffffU);
  } else {
    copy_units(copy(1) & 0x1fU);
  }
  append(result, record);
  return result;
}

void HeaderRate::correct(AVPacket& packet) {
  if (packet.size == 0) return;
  if (length_size_ == 0) return set_payload(packet, filtered(payload(packet)));
  bool any = false;
  for (View rest = payload(packet); !any && rest.size() > length_size_;) {
    any = states_rate(take(rest, as_number(take(rest, length_size_))));
  }
  if (!any) return;
  Bytes result;
  View rest = payload(packet);
  while (rest.size() > length_size_) move_unit(rest, length_size_, result);
  append(result, rest);
  set_payload(packet, result);
}

}  // namespace tsm::conform
