#include "common/text.h"

#include <glib.h>

#include <charconv>
#include <cstdarg>

namespace tsm::conform {

std::string print(const char* format, ...) {
  va_list values;
  va_start(values, format);
  const g_autofree char* text = g_strdup_vprintf(format, values);
  va_end(values);
  return text;
}

std::string in_quotes(std::string_view text) { return std::string(1, '"').append(text).append(1, '"'); }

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

std::string in_words(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t index = 0; index < items.size(); ++index)
    text.append(index == 0 ? "" : index + 1 == items.size() ? " and " : ", ").append(items[index]);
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
  double seconds = 0;
  for (int field = 0; field < 3; ++field) {
    const auto colon = text.find(':');
    const bool last = colon == std::string_view::npos;
    const auto value = parse_number(text.substr(0, colon));
    if (!value || std::signbit(*value) || (field > 0 && *value >= 60)) break;
    if (!last && *value != std::floor(*value)) break;
    seconds = seconds * 60 + *value;
    if (seconds > to_seconds(longest_time)) break;
    if (last) return from_seconds(seconds);
    text.remove_prefix(colon + 1);
  }
  return std::nullopt;
}

std::string time_text(Time time) {
  const long long ms = std::llround(std::abs(to_seconds(time)) * 1000);
  return print("%s%lld:%02lld:%02lld.%03lld", time < Time() ? "-" : "", ms / 3600000, ms / 60000 % 60,
               ms / 1000 % 60, ms % 1000);
}

}  // namespace tsm::conform
