#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>

#include "tsm_private/parse_decimal.h"

namespace tsm {

struct WrittenTime {
  double seconds = 0;
  /// '.' or ',', or 0 for a whole number.
  char decimal_mark = 0;
  /// As in "1,250", where the mark could also be a thousands separator.
  bool could_be_thousands = false;
};

namespace time_text_parts {

inline constexpr std::size_t absent = std::string_view::npos;

inline std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

inline bool take_unit(std::string_view& text, std::string_view unit) {
  if (!text.ends_with(unit)) return false;
  text = without_blanks(text.substr(0, text.size() - unit.size()));
  return true;
}

// The digits of a whole number that may have one kind of thousands separator.
inline std::optional<std::string> ungrouped(std::string_view text) {
  const std::size_t first_mark = text.find_first_not_of("0123456789");
  if (first_mark == absent) return std::string(text);
  const char mark = text[first_mark];
  if (first_mark == 0 || first_mark > 3 || text[0] == '0' || std::string_view(".,' ").find(mark) == absent) {
    return std::nullopt;
  }
  std::string digits(text.substr(0, first_mark));
  for (text.remove_prefix(first_mark); !text.empty(); text.remove_prefix(4)) {
    if (text.size() < 4 || text[0] != mark || !is_all_digits(text.substr(1, 3))) return std::nullopt;
    digits += text.substr(1, 3);
  }
  return digits;
}

inline std::optional<WrittenTime> number(std::string_view text) {
  const std::string_view mantissa = text.substr(0, text.find_first_of("eE"));
  const std::size_t mark = mantissa.find_last_of(".,");
  const std::string_view whole = mantissa.substr(0, mark);
  const std::string_view fraction = mark == absent ? "" : mantissa.substr(mark + 1);
  const char decimal_mark = mark == absent ? '\0' : mantissa[mark];
  std::optional<std::string> plain = ungrouped(whole);
  if (!plain || whole.find(decimal_mark) != absent) return std::nullopt;
  const std::optional<double> seconds =
      parse_decimal(plain->append(".").append(fraction).append(text.substr(mantissa.size())));
  if (!seconds) return std::nullopt;
  return WrittenTime{*seconds, decimal_mark,
                     fraction.size() == 3 && !whole.empty() && whole.size() <= 3 && whole[0] != '0'};
}

inline std::optional<WrittenTime> clock_time(std::string_view text) {
  if (std::ranges::count(text, ':') > 2 || text.find_first_not_of("0123456789:.,") != absent) {
    return std::nullopt;
  }
  WrittenTime time;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(':', start), text.size());
    const std::optional<WrittenTime> field = number(text.substr(start, end - start));
    if (!field || time.decimal_mark != 0 || (start > 0 && field->seconds >= 60)) return std::nullopt;
    time = {time.seconds * 60 + field->seconds, field->decimal_mark, false};
    start = end + 1;
  }
  return time;
}

inline std::optional<WrittenTime> signed_time(std::string_view text) {
  const bool negative = take_minus(text);
  std::optional<WrittenTime> time = text.find(':') == absent ? number(text) : clock_time(text);
  if (time && negative) time->seconds = -time->seconds;
  return time;
}

}  // namespace time_text_parts

/// Reads a cell of a file: seconds ("75.5", "-75,5 s", "1 275,5", "7.55E+01"), m:ss.mmm or h:mm:ss.mmm, in
/// any locale.
inline std::optional<WrittenTime> parse_written_time(std::string_view text) {
  using namespace time_text_parts;
  for (const std::string_view unit : {"seconds", "secs", "sec", "s"}) {
    if (take_unit(text, unit)) break;
  }
  return signed_time(text);
}

/// Reads the value of an option as seconds. It takes what parse_written_time() takes, and also milliseconds
/// ("-250ms"), capital letters and blanks around the text. The result is finite; the caller checks its range.
inline std::optional<double> parse_seconds(std::string_view text) {
  using namespace time_text_parts;
  std::string lower(without_blanks(text));
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  text = lower;
  const bool milliseconds = take_unit(text, "ms");
  const std::optional<WrittenTime> time = milliseconds ? signed_time(text) : parse_written_time(text);
  if (!time || !std::isfinite(time->seconds)) return std::nullopt;
  return time->seconds / (milliseconds ? 1000 : 1);
}

}  // namespace tsm
