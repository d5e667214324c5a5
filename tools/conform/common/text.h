#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/timeline.h"

namespace tsm::conform {

[[gnu::format(printf, 1, 2)]] std::string print(const char* format, ...);
std::string in_quotes(std::string_view text);
/// Escapes text for XML, which cannot hold control characters or the last two code points of a plane at all.
std::string as_markup(const std::string& text);
std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
/// "1 frame", "2 frames".
std::string counted(std::int64_t count, std::string_view noun);
/// A file name's extension in lower case, without the dot.
std::string extension_of(std::string_view path);
/// The parts between separators, empty ones too.
std::vector<std::string_view> split(std::string_view text, char separator);
/// "a", "a and b", "a, b and c".
std::string in_words(const std::vector<std::string>& items, const char* conjunction = "and");
/// Whether `word` is one of the words in `list`, which spaces separate.
bool listed(std::string_view word, std::string_view list);

/// A number with an optional sign and a decimal point or comma.
std::optional<double> parse_number(std::string_view text);
/// 1.5, 2s, -250ms, m:ss or h:mm:ss.mmm, within `longest_time` of 0.
std::optional<Time> parse_time(std::string_view text);
/// h:mm:ss.mmm
std::string time_text(Time time);

}  // namespace tsm::conform
