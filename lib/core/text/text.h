#pragma once

#include <string>
#include <string_view>

namespace tsm {

/// Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, into valid UTF-8 whose lines end in
/// '\n'. Bytes that are not UTF-8 count as Latin-1. Typographic spaces, quotes and minus signs and full-width
/// forms become their ASCII equivalents, and invisible marks are dropped.
std::string plain_text(std::string_view bytes);

std::string_view trimmed(std::string_view text) noexcept;

/// `text` in quotes for a message: cut if long, and without control characters.
std::string quoted_excerpt(std::string_view text);

}  // namespace tsm
