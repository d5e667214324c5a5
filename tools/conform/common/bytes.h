#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace tsm::conform {

using ByteView = std::span<const std::uint8_t>;

inline ByteView as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}
inline std::string_view as_text(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// The number in `count` bytes from `at`. Bytes past the end count as 0.
constexpr std::uint64_t big_endian(std::string_view bytes, std::size_t at, std::size_t count) {
  std::uint64_t number = 0;
  for (std::size_t byte = at; byte < at + count; ++byte)
    number = number << 8U | (byte < bytes.size() ? static_cast<std::uint8_t>(bytes[byte]) : 0U);
  return number;
}
constexpr std::uint64_t little_endian(std::string_view bytes, std::size_t at, std::size_t count) {
  std::uint64_t number = 0;
  while (count-- > 0) number = number << 8U | big_endian(bytes, at + count, 1);
  return number;
}

/// These leave out what would lie past the end.
inline void put_big_endian(std::string& bytes, std::size_t at, std::size_t count, std::uint64_t number) {
  for (; count-- > 0; number >>= 8U) {
    if (at + count < bytes.size()) bytes[at + count] = static_cast<char>(number);
  }
}
inline void put_little_endian(std::string& bytes, std::size_t at, std::size_t count, std::uint64_t number) {
  for (std::size_t byte = 0; byte < count; ++byte) put_big_endian(bytes, at + byte, 1, number >> (8 * byte));
}

/// Reads fields with the highest bit first, and zeros past the end.
class BitReader {
 public:
  explicit BitReader(ByteView bytes) : bytes_(bytes) {}

  int read(int bits) {
    unsigned field = 0;
    for (; bits > 0; --bits, ++position_) {
      const unsigned byte = position_ / 8 < bytes_.size() ? bytes_[position_ / 8] : 0;
      field = field << 1U | (byte >> (7 - position_ % 8) & 1U);
    }
    return static_cast<int>(field);
  }
  bool flag() { return read(1) != 0; }
  void skip(std::size_t bits) { position_ += bits; }
  /// Skips a flag, and the field that follows if the flag is set.
  void skip_optional(std::size_t bits) { skip(flag() ? bits : 0); }

  [[nodiscard]] std::size_t position() const { return position_; }
  [[nodiscard]] bool overran() const { return position_ > 8 * bytes_.size(); }

 private:
  ByteView bytes_;
  std::size_t position_ = 0;
};

}  // namespace tsm::conform
