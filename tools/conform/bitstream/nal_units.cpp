#include "bitstream/nal_units.h"

#include <algorithm>

#include "bitstream/mpeg2_headers.h"
#include "common/failure.h"

namespace tsm::conform {
namespace {

ByteView take(ByteView& bytes, std::size_t count) {
  if (count > bytes.size()) throw Failure(unreadable_header);
  const auto taken = bytes.first(count);
  bytes = bytes.subspan(count);
  return taken;
}

std::size_t as_number(ByteView bytes) { return big_endian(as_text(bytes), 0, bytes.size()); }

void append(Bytes& to, ByteView bytes) { to.insert(to.end(), bytes.begin(), bytes.end()); }

void append_unit(Bytes& to, ByteView unit, std::size_t length_size) {
  const std::uint64_t size = unit.size();
  if (length_size > 0 && size >> (8 * length_size) != 0) throw Failure(unreadable_header);
  if (length_size == 0) to.insert(to.end(), {0, 0, 0, 1});
  for (std::size_t byte = length_size; byte-- > 0;) to.push_back(size >> (8 * byte));
  append(to, unit);
}

/// Takes a unit and what precedes it off `packet`, and gives the unit.
ByteView take_unit(ByteView& packet, std::size_t length_size) {
  if (length_size > 0) return take(packet, as_number(take(packet, length_size)));
  take(packet, std::min(next_start_code(packet, 0) + 3, packet.size()));
  std::size_t size = next_start_code(packet, 0);
  while (size > 0 && size < packet.size() && packet[size - 1] == 0) --size;
  return take(packet, size);
}

}  // namespace

std::size_t unit_length_size(ByteView header, AVCodecID codec) {
  if (header.size() < 4 || as_number(header.first(3)) <= 1) return 0;
  return (big_endian(as_text(header), codec == AV_CODEC_ID_HEVC ? 21 : 4, 1) & 3U) + 1;
}

std::optional<Bytes> edit_units(ByteView packet, std::size_t length_size, const UnitEditor& edit) {
  std::optional<Bytes> result;
  std::size_t copied = 0;
  for (ByteView rest = packet; rest.size() > length_size;) {
    const std::size_t begin = packet.size() - rest.size();
    const std::optional<Bytes> edited = edit(take_unit(rest, length_size));
    if (!edited) continue;
    if (!result) result.emplace();
    append(*result, packet.subspan(copied, begin - copied));
    if (!edited->empty()) append_unit(*result, *edited, length_size);
    copied = packet.size() - rest.size();
  }
  if (result) append(*result, packet.subspan(copied));
  return result;
}

Bytes edit_header_units(ByteView header, AVCodecID codec, const UnitEditor& edit) {
  if (unit_length_size(header, codec) == 0)
    return edit_units(header, 0, edit).value_or(Bytes(header.begin(), header.end()));
  Bytes result;
  const auto copy = [&](std::size_t count) {
    const ByteView field = take(header, count);
    append(result, field);
    return as_number(field.last(std::min<std::size_t>(count, 2)));
  };
  const auto copy_units = [&](std::size_t count) {
    while (count-- > 0) {
      const ByteView unit = take_unit(header, 2);
      append_unit(result, edit(unit).value_or(Bytes(unit.begin(), unit.end())), 2);
    }
  };
  if (codec == AV_CODEC_ID_HEVC) {
    copy(22);
    for (std::size_t arrays = copy(1); arrays > 0; --arrays) copy_units(copy(3));
  } else {
    copy(5);
    copy_units(copy(1) & 0x1fU);
    copy_units(copy(1));
  }
  append(result, header);
  return result;
}

std::optional<Bytes> without_picture_timing(ByteView unit) {
  constexpr unsigned supplemental_information = 6;
  constexpr std::size_t picture_timing = 1;
  if (unit.empty() || (unit[0] & 0x1fU) != supplemental_information) return std::nullopt;
  // Sizes count the bytes without the 3 that follows each two zeros.
  Bytes plain;
  for (std::size_t at = 1; at < unit.size(); ++at) {
    if (unit[at] != 3 || at < 3 || unit[at - 1] != 0 || unit[at - 2] != 0) plain.push_back(unit[at]);
  }
  Bytes kept;
  ByteView rest = plain;
  const auto take_count = [&] {
    std::size_t count = 0;
    for (std::uint8_t byte = 0xff; byte == 0xff; count += byte) byte = take(rest, 1)[0];
    return count;
  };
  while (rest.size() > 2) {
    const ByteView message = rest;
    const std::size_t type = take_count();
    take(rest, take_count());
    if (type != picture_timing) append(kept, message.first(message.size() - rest.size()));
  }
  if (kept.size() + rest.size() == plain.size()) return std::nullopt;
  if (kept.empty()) return kept;
  append(kept, rest);
  Bytes result{unit[0]};
  for (const std::uint8_t byte : kept) {
    if (byte <= 3 && result.size() > 2 && result.back() == 0 && result[result.size() - 2] == 0)
      result.push_back(3);
    result.push_back(byte);
  }
  return result;
}

HeaderRepeater::HeaderRepeater(const AVCodecParameters& track)
    : codec_(track.codec_id), length_size_(unit_length_size(extradata(track), codec_)) {
  take_header(extradata(track));
}

void HeaderRepeater::take_header(ByteView header) {
  if (unit_length_size(header, codec_) != length_size_)
    throw Failure("its parts store their frames in different ways");
  units_.clear();
  edit_header_units(header, codec_, [&](ByteView unit) {
    append_unit(units_, unit, length_size_);
    return std::nullopt;
  });
}

void HeaderRepeater::apply(AVPacket& packet) {
  const ByteView header = side_data(packet, AV_PKT_DATA_NEW_EXTRADATA);
  if (!header.empty()) take_header(header);
  if (header.empty() && (packet.flags & AV_PKT_FLAG_KEY) == 0) return;
  // Only a delimiter may come before them.
  ByteView rest = payload(packet);
  const std::uint64_t first = big_endian(as_text(take_unit(rest, length_size_)), 0, 1);
  if (codec_ == AV_CODEC_ID_HEVC ? first >> 1U != 35 : (first & 0x1fU) != 9) rest = payload(packet);
  Bytes result(payload(packet).begin(), payload(packet).end() - std::ssize(rest));
  append(result, units_);
  append(result, rest);
  set_payload(packet, result);
}

}  // namespace tsm::conform
