#include "core/text/written_time.h"

#include <algorithm>
#include <charconv>
#include <string>

#include "core/text/text.h"

namespace tsm {
namespace {

constexpr std::size_t absent = std::string_view::npos;

bool only_digits(std::string_view text) { return text.find_first_not_of("0123456789") == absent; }

// The digits of a whole number that may have one kind of mark between its thousands.
std::optional<std::string> ungrouped(std::string_view text) {
  const std::size_t first_mark = text.find_first_not_of("0123456789");
  if (first_mark == absent) return std::string(text);
  const char mark = text[first_mark];
  if (first_mark == 0 || first_mark > 3 || text[0] == '0' || std::string_view(".,' ").find(mark) == absent) {
    return std::nullopt;
  }
  std::string digits(text.substr(0, first_mark));
  for (text.remove_prefix(first_mark); !text.empty(); text.remove_prefix(4)) {
    if (text.size() < 4 || text[0] != mark || !only_digits(text.substr(1, 3))) return std::nullopt;
    digits += text.substr(1, 3);
  }
  return digits;
}

std::optional<WrittenTime> parse_number(std::string_view text) {
  const std::string_view mantissa = text.substr(0, text.find_first_of("eE"));
  const std::size_t mark = mantissa.find_last_of(".,");
  const std::string_view whole = mantissa.substr(0, mark);
  const std::string_view fraction = mark == absent ? "" : mantissa.substr(mark + 1);
  WrittenTime time;
  if (mark != absent) time.decimal_mark = mantissa[mark];
  const std::optional<std::string> digits = ungrouped(whole);
  if (!digits || !only_digits(fraction) || whole.find(time.decimal_mark) != absent) return std::nullopt;

  const std::string plain = *digits + '.' + std::string(fraction) + std::string(text.substr(mantissa.size()));
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), time.seconds);
  if (error != std::errc() || end != plain.data() + plain.size()) return std::nullopt;
  time.could_be_thousands = fraction.size() == 3 && !whole.empty() && whole.size() <= 3 && whole[0] != '0';
  return time;
}

std::optional<WrittenTime> parse_clock(std::string_view text) {
  if (std::ranges::count(text, ':') > 2 || text.find_first_not_of("0123456789:.,") != absent) {
    return std::nullopt;
  }
  WrittenTime time;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(':', start), text.size());
    const std::optional<WrittenTime> field = parse_number(text.substr(start, end - start));
    if (!field || time.decimal_mark != 0 || (start > 0 && field->seconds >= 60)) return std::nullopt;
    time = {time.seconds * 60 + field->seconds, field->decimal_mark, false};
    start = end + 1;
  }
  return time;
}

}  // namespace

std::optional<WrittenTime> parse_time(std::string_view text) {
  for (const std::string_view unit : {"seconds", "secs", "sec", "s"}) {
    if (!text.ends_with(unit)) continue;
    text = trimmed(text.substr(0, text.size() - unit.size()));
    break;
  }
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  std::optional<WrittenTime> time = text.find(':') == absent ? parse_number(text) : parse_clock(text);
  if (time && negative) time->seconds = -time->seconds;
  return time;
}

}  // namespace tsm
