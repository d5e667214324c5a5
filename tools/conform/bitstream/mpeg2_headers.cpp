#include "bitstream/mpeg2_headers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

namespace tsm::conform {
namespace {

constexpr unsigned picture_code = 0x00;
constexpr unsigned last_slice_code = 0xaf;
constexpr unsigned sequence_code = 0xb3;
constexpr unsigned extension_code = 0xb5;
constexpr unsigned group_code = 0xb8;
constexpr unsigned sequence_extension = 1;
constexpr unsigned picture_extension = 8;
constexpr unsigned bidirectional = 3;

// In the fourth byte of a picture's extension, and in the fifth.
constexpr unsigned top_field_first = 0x80;
constexpr unsigned repeat_first_field = 0x02;
constexpr unsigned progressive_frame = 0x80;

/// Calls `visit` with each header's code and the bytes after it, until that returns false.
template <class Byte, class Visit>
void for_each_header(std::span<Byte> bytes, Visit visit) {
  for (std::size_t at = next_start_code(bytes, 0); at + 4 < bytes.size();
       at = next_start_code(bytes, at + 3)) {
    if (!visit(bytes[at + 3], bytes.subspan(at + 4))) return;
  }
}

bool is_extension(unsigned code, ByteView fields, unsigned kind) {
  return code == extension_code && fields.size() >= (kind == sequence_extension ? 6 : 5) &&
         fields[0] >> 4U == kind;
}

bool is_whole_frame(ByteView extension) { return (extension[2] & 3U) == 3; }

}  // namespace

std::size_t next_start_code(ByteView bytes, std::size_t from) {
  // Ones are much rarer than zeros, so the search is for them.
  const std::string_view text = as_text(bytes);
  for (auto one = text.find('\1', from + 2); one != std::string_view::npos; one = text.find('\1', one + 1)) {
    if (bytes[one - 1] == 0 && bytes[one - 2] == 0) return one - 2;
  }
  return bytes.size();
}

Mpeg2Frame Mpeg2Frame::read(ByteView packet) {
  Mpeg2Frame frame;
  for_each_header(packet, [&](unsigned code, ByteView fields) {
    if (code == picture_code)
      frame.reference = (big_endian(as_text(fields), 1, 1) >> 3U & 7U) != bidirectional;
    if (is_extension(code, fields, picture_extension)) {
      frame.repeats_field = (fields[3] & repeat_first_field) != 0;
      frame.progressive = (fields[4] & progressive_frame) != 0;
    }
    return code == picture_code || code > last_slice_code;
  });
  return frame;
}

Mpeg2Headers::Mpeg2Headers(bool mpeg1, Ratio frame_rate, bool remove_pulldown)
    : timecode_rate_(static_cast<int>(std::clamp(std::round(frame_rate.value()), 1.0, 60.0))),
      remove_pulldown_(remove_pulldown) {
  constexpr std::array coded_rates{24000.0 / 1001, 24.0, 25.0,           30000.0 / 1001,
                                   30.0,           50.0, 60000.0 / 1001, 60.0};
  double least_error = HUGE_VAL;
  for (unsigned d = 0; d < (mpeg1 ? 1 : 32); ++d) {
    for (unsigned n = 0; n < (mpeg1 ? 1 : 4); ++n) {
      for (unsigned code = 1; code <= coded_rates.size(); ++code) {
        const double error = std::abs(coded_rates.at(code - 1) * (n + 1) / (d + 1) / frame_rate.value() - 1);
        if (error > least_error - 1e-9) continue;
        least_error = error;
        std::tie(code_, n_, d_) = std::tie(code, n, d);
      }
    }
  }
  fits_rate_ = least_error < 1e-3;
}

void Mpeg2Headers::correct(std::span<std::uint8_t> bytes) {
  bool second_field_follows = false;
  for_each_header(bytes, [&](unsigned code, std::span<std::uint8_t> fields) {
    if (code == sequence_code && fields.size() >= 4) fields[3] = (fields[3] & 0xf0U) | code_;
    if (code == group_code && fields.size() >= 4) correct_timecode(fields);
    if (code == picture_code) fields_ += 2;
    if (is_extension(code, fields, sequence_extension)) {
      progressive_sequence_ = (fields[1] & 0x08U) != 0;
      fields[5] = (fields[5] & 0x80U) | n_ << 5U | d_;
    }
    if (is_extension(code, fields, picture_extension)) {
      second_field_follows = !is_whole_frame(fields) && !second_field_follows;
      if (!is_whole_frame(fields)) --fields_;
      // With no field repeated, the same one comes first in every frame. A progressive sequence has none.
      if (remove_pulldown_ && is_whole_frame(fields) && (fields[4] & progressive_frame) != 0) {
        fields[3] = (fields[3] & ~(top_field_first | repeat_first_field)) |
                    (progressive_sequence_ ? 0 : top_field_first);
      }
      if (remove_pulldown_) fields[3] &= ~repeat_first_field;
    }
    return code == picture_code || code > last_slice_code || second_field_follows;
  });
}

/// Keeps the second that it starts at, and counts on at the new rate without dropping frames.
void Mpeg2Headers::correct_timecode(std::span<std::uint8_t> fields) {
  const std::uint64_t old = big_endian(as_text(fields), 0, 4);
  if (!first_second_)
    first_second_ = (old >> 26U & 31U) * 3600 + (old >> 20U & 63U) * 60 + (old >> 13U & 63U);
  const std::uint64_t frames = fields_ / 2;
  const std::uint64_t second = *first_second_ + frames / timecode_rate_;
  constexpr std::uint64_t marker = 1U << 19U;
  const std::uint64_t code = second / 3600 % 24 << 26U | second / 60 % 60 << 20U | marker |
                             second % 60 << 13U | frames % timecode_rate_ << 7U | (old & 0x7fU);
  for (std::size_t byte = 0; byte < 4; ++byte)
    fields[byte] = static_cast<std::uint8_t>(code >> (24 - 8 * byte));
}

}  // namespace tsm::conform
