#include "core/text/text.h"

#include <algorithm>
#include <array>

namespace tsm {
namespace {

constexpr char32_t replacement_character = 0xFFFD;

struct Encoding {
  std::size_t unit_bytes = 1;
  bool big_endian = false;
};

char32_t unit_at(std::string_view bytes, std::size_t at, Encoding encoding) {
  char32_t unit = 0;
  for (std::size_t i = 0; i < encoding.unit_bytes; ++i) {
    const std::size_t index = encoding.big_endian ? i : encoding.unit_bytes - 1 - i;
    unit = unit << 8 | static_cast<unsigned char>(bytes[at + index]);
  }
  return unit;
}

// Without a byte-order mark, it picks the wide encoding in which most of the text is ASCII, if there is one.
Encoding encoding_of(std::string_view bytes) {
  constexpr std::array<Encoding, 4> wide{{{4, false}, {4, true}, {2, false}, {2, true}}};
  for (const Encoding encoding : wide) {
    if (bytes.size() >= encoding.unit_bytes && unit_at(bytes, 0, encoding) == 0xFEFF) return encoding;
  }
  constexpr std::size_t sample_bytes = 4096;
  for (const Encoding encoding : wide) {
    const std::size_t units = std::min(bytes.size(), sample_bytes) / encoding.unit_bytes;
    std::size_t ascii = 0;
    for (std::size_t i = 0; i < units; ++i) {
      const char32_t unit = unit_at(bytes, i * encoding.unit_bytes, encoding);
      if (unit > 0 && unit < 0x80) ++ascii;
    }
    if (2 * ascii > units) return encoding;
  }
  return {};
}

bool is_scalar(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }
bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

char32_t take_utf8(std::string_view& bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : lead >= 0xC2 ? 2 : 1;
  if (length > 1 && length <= bytes.size() &&
      std::ranges::all_of(bytes.substr(1, length - 1), is_continuation)) {
    char32_t code = lead & (0xFF >> length);
    for (std::size_t i = 1; i < length; ++i) code = code << 6 | (bytes[i] & 0x3F);
    bytes.remove_prefix(length);
    return code;
  }
  bytes.remove_prefix(1);
  return lead;
}

char32_t take_character(std::string_view& bytes, Encoding encoding) {
  if (encoding.unit_bytes == 1) return take_utf8(bytes);
  if (bytes.size() < encoding.unit_bytes) {
    bytes = {};
    return replacement_character;
  }
  const char32_t unit = unit_at(bytes, 0, encoding);
  bytes.remove_prefix(encoding.unit_bytes);
  if (encoding.unit_bytes == 2 && unit >> 10 == 0x36 && bytes.size() >= 2) {
    if (const char32_t low = unit_at(bytes, 0, encoding); low >> 10 == 0x37) {
      bytes.remove_prefix(2);
      return 0x10000 + ((unit & 0x3FF) << 10 | (low & 0x3FF));
    }
  }
  return unit;
}

// Byte-order marks, zero-width and direction marks, and the end-of-file mark of DOS.
bool is_invisible(char32_t code) {
  return code == 0xFEFF || (code >= 0x200B && code <= 0x200F) || code == 0x2060 || code == 0x1A;
}

char32_t plain_form(char32_t code) {
  if (code == '\r' || code == '\f' || code == 0x2028 || code == 0x2029) return '\n';
  if (code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x3000) return ' ';
  if (code == 0x2212 || code == 0x2013) return '-';
  if (code == 0x2018 || code == 0x2019) return '\'';
  if (code >= 0x201C && code <= 0x201E) return '"';
  if (code >= 0xFF01 && code <= 0xFF5E) return code - 0xFF01 + '!';
  return is_scalar(code) ? code : replacement_character;
}

void append_utf8(std::string& text, char32_t code) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead_marks{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead_marks[tail] | code >> (6 * tail));
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

}  // namespace

std::string plain_text(std::string_view bytes) {
  const Encoding encoding = encoding_of(bytes);
  std::string text;
  text.reserve(bytes.size() / encoding.unit_bytes);
  for (char32_t previous = 0; !bytes.empty();) {
    const char32_t code = take_character(bytes, encoding);
    if (!is_invisible(code) && !(previous == '\r' && code == '\n')) append_utf8(text, plain_form(code));
    previous = code;
  }
  return text;
}

std::string_view trimmed(std::string_view text) noexcept {
  const std::size_t first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

std::string quoted_excerpt(std::string_view text) {
  constexpr std::size_t longest_bytes = 40;
  std::size_t length = std::min(text.size(), longest_bytes);
  while (length > 0 && length < text.size() && is_continuation(text[length])) --length;
  std::string excerpt(text.substr(0, length));
  std::ranges::replace_if(
      excerpt, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  return '"' + excerpt + (length < text.size() ? "...\"" : "\"");
}

}  // namespace tsm
