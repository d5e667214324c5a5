#include "bitstream/ac3_header.h"

#include <array>

namespace tsm::conform {
namespace {

constexpr int independent_stream = 0;
constexpr int dependent_stream = 1;
constexpr int converted_stream = 2;

bool has_three_fronts(const Ac3Header& header) {
  return header.channel_mode % 2 == 1 && header.channel_mode > 2;
}
bool has_surrounds(const Ac3Header& header) { return header.channel_mode >= 4; }
/// Dual mono has some fields twice.
int programmes_in(const Ac3Header& header) { return header.channel_mode == Ac3Header::dual_mono ? 2 : 1; }

void read_level(BitReader& bits, Ac3Header& header) {
  const int level = bits.read(5);
  header.dialogue_level = level == 0 ? Ac3Header::neutral_level : -level;
  header.compression = bits.flag();
  if (header.compression) bits.skip(8);
}

/// Returns the size of the frame in bytes.
std::size_t read_ac3(BitReader& bits, Ac3Header& header) {
  constexpr std::array kilobits{32,  40,  48,  56,  64,  80,  96,  112, 128, 160,
                                192, 224, 256, 320, 384, 448, 512, 576, 640};
  constexpr std::array sample_rates{48000, 44100, 32000};
  constexpr int alternate_syntax = 6;
  bits.skip(16);
  const std::size_t rate_code = bits.read(2);
  const std::size_t size_code = bits.read(6);
  if (rate_code >= sample_rates.size() || size_code / 2 >= kilobits.size()) return 0;
  const int version = bits.read(5);
  header.service = bits.read(3);
  header.channel_mode = bits.read(3);
  if (has_three_fronts(header)) header.centre_mix = bits.read(2);
  if (has_surrounds(header)) header.surround_mix = bits.read(2);
  if (header.channel_mode == Ac3Header::stereo) header.surround_mode = bits.read(2);
  header.lfe = bits.flag();
  read_level(bits, header);
  bits.skip_optional(8);
  if (bits.flag()) {
    header.mixing_level = bits.read(5);
    header.room_type = bits.read(2);
  }
  if (programmes_in(header) == 2) {
    bits.skip(5);
    for (const std::size_t size : {8, 8, 7}) bits.skip_optional(size);
  }
  header.copyright = bits.read(1);
  header.original = bits.read(1);
  if (version == alternate_syntax && bits.flag()) {
    header.downmix_mode = bits.read(2);
    header.ltrt_centre_mix = bits.read(3);
    header.ltrt_surround_mix = bits.read(3);
    header.loro_centre_mix = bits.read(3);
    header.loro_surround_mix = bits.read(3);
  }
  if (version == alternate_syntax && bits.flag()) {
    header.surround_ex_mode = bits.read(2);
    header.headphone_mode = bits.read(2);
    header.converter_type = bits.read(1);
  }
  // 1536 samples in words of 16 bits. At 44.1 kHz, every other code has a word of padding.
  return 2 * (kilobits.at(size_code / 2) * 96000 / sample_rates.at(rate_code) +
              (rate_code == 1 ? size_code % 2 : 0));
}

void read_mixing_data(BitReader& bits, Ac3Header& header, int type, int blocks) {
  if (header.channel_mode > Ac3Header::stereo) header.downmix_mode = bits.read(2);
  if (has_three_fronts(header)) {
    header.ltrt_centre_mix = bits.read(3);
    header.loro_centre_mix = bits.read(3);
  }
  if (has_surrounds(header)) {
    header.ltrt_surround_mix = bits.read(3);
    header.loro_surround_mix = bits.read(3);
  }
  if (header.lfe) bits.skip_optional(5);
  if (type != independent_stream) return;
  for (int scale = 0; scale <= programmes_in(header); ++scale) bits.skip_optional(6);
  const int definition = bits.read(2);
  bits.skip(definition == 3 ? 8 * (bits.read(5) + 2) : std::array{0, 5, 12}.at(definition));
  for (int pan = 0; header.channel_mode < Ac3Header::stereo && pan < programmes_in(header); ++pan)
    bits.skip_optional(14);
  if (!bits.flag()) return;
  for (int block = 0; block < blocks; ++block) bits.skip(blocks == 1 || bits.flag() ? 5 : 0);
}

void read_information(BitReader& bits, Ac3Header& header) {
  header.service = bits.read(3);
  header.copyright = bits.read(1);
  header.original = bits.read(1);
  if (header.channel_mode == Ac3Header::stereo) {
    header.surround_mode = bits.read(2);
    header.headphone_mode = bits.read(2);
  }
  if (header.channel_mode >= 6) header.surround_ex_mode = bits.read(2);
  if (bits.flag()) {
    header.mixing_level = bits.read(5);
    header.room_type = bits.read(2);
    header.converter_type = bits.read(1);
  }
  if (programmes_in(header) == 2) bits.skip_optional(8);
}

std::size_t read_eac3(BitReader& bits, Ac3Header& header) {
  const int type = bits.read(2);
  bits.skip(3);
  const std::size_t words = bits.read(11) + 1;
  const bool half_rate = bits.read(2) == 3;
  const int blocks_code = bits.read(2);
  const int blocks = half_rate || blocks_code == 3 ? 6 : blocks_code + 1;
  header.channel_mode = bits.read(3);
  header.lfe = bits.flag();
  bits.skip(5);
  read_level(bits, header);
  if (programmes_in(header) == 2) {
    bits.skip(5);
    bits.skip_optional(8);
  }
  if (type == dependent_stream) bits.skip_optional(16);
  if (bits.flag()) read_mixing_data(bits, header, type, blocks);
  if (bits.flag()) {
    read_information(bits, header);
    if (!half_rate) bits.skip(1);
  }
  if (type == independent_stream && blocks != 6) bits.skip(1);
  if (type == converted_stream && (blocks == 6 || bits.flag())) bits.skip(6);
  if (bits.flag()) {
    bits.skip(6 + 7);
    header.objects = bits.flag();
  }
  return 2 * words;
}

/// Takes the first frame off `packet`.
std::optional<Ac3Header> take_frame(ByteView& packet) {
  constexpr int newest_ac3 = 10;
  constexpr int newest_eac3 = 16;
  BitReader bits(packet);
  if (packet.size() < 8 || bits.read(16) != 0x0b77 || packet[5] >> 3U > newest_eac3) return std::nullopt;
  Ac3Header header;
  const std::size_t size = packet[5] >> 3U > newest_ac3 ? read_eac3(bits, header) : read_ac3(bits, header);
  if (size == 0 || bits.overran()) return std::nullopt;
  packet = packet.subspan(std::min(size, packet.size()));
  return header;
}

}  // namespace

std::optional<Ac3Header> Ac3Header::read(ByteView packet) {
  std::optional<Ac3Header> header = take_frame(packet);
  if (!header) return header;
  while (const auto further = take_frame(packet)) {
    header->extended = true;
    header->objects = header->objects || further->objects;
  }
  return header;
}

}  // namespace tsm::conform
