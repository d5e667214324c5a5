#include "common/text.h"

#include <glib.h>

#include <charconv>
#include <cstdarg>

#include "tsm_private/parse_time.h"

namespace tsm::conform {

std::string print(const char* format, ...) {
  va_list values;
  va_start(values, format);
  const g_autofree char* text = g_strdup_vprintf(format, values);
  va_end(values);
  return text;
}

std::string in_quotes(std::string_view text) { return std::string(1, '"').append(text).append(1, '"'); }

std::string as_markup(const std::string& text) {
  g_autofree char* valid = g_utf8_make_valid(text.c_str(), -1);
  std::string printable;
  for (const char* at = valid; *at != '\0'; at = g_utf8_next_char(at)) {
    const gunichar letter = g_utf8_get_char(at);
    const bool allowed = g_unichar_iscntrl(letter) == FALSE && (letter & 0xFFFEU) != 0xFFFEU;
    printable += allowed ? std::string(at, static_cast<const char*>(g_utf8_next_char(at))) : "?";
  }
  g_autofree char* escaped = g_markup_escape_text(printable.c_str(), -1);
  return escaped;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = g_ascii_tolower(letter);
  return lower;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && g_ascii_isspace(text.front())) text.remove_prefix(1);
  while (!text.empty() && g_ascii_isspace(text.back())) text.remove_suffix(1);
  return text;
}

std::string counted(std::int64_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

std::string extension_of(std::string_view path) {
  const auto dot = path.find_last_of("./");
  return dot == std::string_view::npos || path[dot] == '/' ? "" : lower_case(path.substr(dot + 1));
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (true) {
    parts.push_back(text.substr(0, text.find(separator)));
    if (parts.back().size() == text.size()) return parts;
    text.remove_prefix(parts.back().size() + 1);
  }
}

std::string in_words(const std::vector<std::string>& items, const char* conjunction) {
  std::string text;
  for (std::size_t index = 0; index < items.size(); ++index)
    text.append(index == 0                  ? ""
                : index + 1 == items.size() ? print(" %s ", conjunction)
                                            : ", ")
        .append(items[index]);
  return text;
}

bool listed(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    const std::string_view next = list.substr(0, list.find(' '));
    if (next == word) return true;
    list.remove_prefix(std::min(next.size() + 1, list.size()));
  }
  return false;
}

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  std::string digits(text);
  for (char& letter : digits) letter = letter == ',' ? '.' : letter;
  double value = 0;
  const char* end = digits.data() + digits.size();
  const auto result = std::from_chars(digits.data(), end, value, std::chars_format::fixed);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<Time> parse_time(std::string_view text) {
  const std::optional<double> seconds = parse_seconds(text);
  if (!seconds || std::abs(*seconds) > to_seconds(longest_time)) return std::nullopt;
  return from_seconds(*seconds);
}

std::string time_text(Time time) {
  const long long ms = std::llround(std::abs(to_seconds(time)) * 1000);
  return print("%s%lld:%02lld:%02lld.%03lld", time < Time() ? "-" : "", ms / 3600000, ms / 60000 % 60,
               ms / 1000 % 60, ms % 1000);
}

}  // namespace tsm::conform
