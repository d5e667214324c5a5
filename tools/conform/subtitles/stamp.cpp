#include "subtitles/stamp.h"

#include <algorithm>
#include <array>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// Nanoseconds, and a bound that keeps every field from overflowing.
constexpr std::size_t most_digits = 9;

std::int64_t value_of(std::string_view digits) {
  std::int64_t value = 0;
  for (const char digit : digits) value = value * 10 + (digit - '0');
  return value;
}

std::int64_t nanoseconds_in_last_place(std::size_t decimals) {
  std::int64_t unit = 1'000'000'000;
  while (decimals-- > 0) unit /= 10;
  return unit;
}

bool continues_with_digit(std::string_view text, std::string_view separators) {
  const std::size_t digit = text.size() > 1 && text[1] == '-' ? 2 : 1;
  return text.size() > digit && separators.find(text[0]) != std::string_view::npos && text[digit] >= '0' &&
         text[digit] <= '9';
}

}  // namespace

std::string_view take_line(std::string_view& text) {
  const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
  const std::string_view rest = text.substr(end);
  // The longest is what a Windows line end becomes when it is converted twice.
  const std::string_view line = text.substr(0, end + (rest.starts_with("\r\r\n") ? 3
                                                      : rest.starts_with("\r\n") ? 2
                                                                                 : 1));
  text.remove_prefix(line.size());
  return line;
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

std::optional<Stamp> Stamp::read(std::string_view text) {
  std::string_view rest = text;
  // A careless writer puts the sign on every field, as in 00:00:-1,-500.
  bool negative = false;
  const auto take_field = [&] {
    negative = negative || rest.starts_with('-');
    rest.remove_prefix(rest.starts_with('-') ? 1 : 0);
    return take_digits(rest);
  };
  std::array<std::string_view, 3> fields{"", "", take_field()};
  if (fields[2].empty() || !continues_with_digit(rest, ":")) return std::nullopt;
  while (fields[0].empty() && continues_with_digit(rest, ":")) {
    rest.remove_prefix(1);
    fields = {fields[1], fields[2], take_field()};
  }
  Stamp stamp;
  std::string_view fraction;
  if (continues_with_digit(rest, ",.:")) {
    stamp.point = rest[0];
    rest.remove_prefix(1);
    fraction = take_field();
  }
  if (fraction.size() > most_digits) return std::nullopt;
  const auto [hours, minutes, seconds] = fields;
  if (hours.size() > most_digits || minutes.size() > 2 || seconds.size() > 2) return std::nullopt;
  if (std::chrono::hours(value_of(hours)) >= std::chrono::duration_cast<std::chrono::hours>(longest_time)) {
    return std::nullopt;
  }
  stamp.text = text.substr(0, text.size() - rest.size());
  stamp.time = std::chrono::seconds((value_of(hours) * 60 + value_of(minutes)) * 60 + value_of(seconds)) +
               Time(value_of(fraction) * nanoseconds_in_last_place(fraction.size()));
  if (negative) stamp.time = -stamp.time;
  stamp.hour_digits = hours.size();
  stamp.decimals = fraction.size();
  return stamp;
}

std::string Stamp::spell(Time other, std::size_t least_decimals, char usual_point) const {
  if (other == time) return std::string(text);
  const std::size_t places = std::max(decimals, least_decimals);
  const long long unit = nanoseconds_in_last_place(places);
  const long long units = (std::abs(other.count()) + unit / 2) / unit;
  const long long per_second = 1'000'000'000 / unit;
  const long long seconds = units / per_second;
  std::string result = other < Time() && units > 0 ? "-" : "";
  if (hour_digits > 0 || seconds >= 3600) {
    result += print("%0*lld:", hour_digits > 0 ? static_cast<int>(hour_digits) : 2, seconds / 3600);
  }
  return result + print("%02lld:%02lld%c%0*lld", seconds / 60 % 60, seconds % 60,
                        point != '\0' ? point : usual_point, static_cast<int>(places), units % per_second);
}

}  // namespace tsm::conform
