#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

namespace tsm {

inline bool is_all_digits(std::string_view text) {
  return text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// Takes a leading sign off `text`, and returns whether it was a minus.
inline bool take_minus(std::string_view& text) {
  const bool minus = text.starts_with('-');
  if (minus || text.starts_with('+')) text.remove_prefix(1);
  return minus;
}

/// Reads a finite number such as "-1.5", "+.5" or "7.55E+01" that fills the whole text, in any locale.
inline std::optional<double> parse_decimal(std::string_view text) {
  const bool negative = take_minus(text);
  const std::string_view mantissa = text.substr(0, text.find_first_of("eE"));
  const std::size_t point = std::min(mantissa.find('.'), mantissa.size());
  const std::string_view fraction = mantissa.substr(std::min(point + 1, mantissa.size()));
  std::string digits = std::string(mantissa.substr(0, point)).append(fraction);
  if (digits.empty() || !is_all_digits(digits)) return std::nullopt;

  long long exponent = 0;
  if (mantissa.size() < text.size()) {
    std::string_view rest = text.substr(mantissa.size() + 1);
    const int sign = take_minus(rest) ? -1 : 1;
    int size = 0;
    if (!is_all_digits(rest) ||
        std::from_chars(rest.data(), rest.data() + rest.size(), size).ec != std::errc())
      return std::nullopt;
    exponent = sign * size;
  }
  // Before version 20, libc++ has no from_chars() for doubles. Without a decimal point, strtod() does not
  // depend on the locale.
  digits.append("e").append(std::to_string(exponent - static_cast<long long>(fraction.size())));
  const double value = std::strtod(digits.c_str(), nullptr);
  if (!std::isfinite(value)) return std::nullopt;
  return negative ? -value : value;
}

}  // namespace tsm
