#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/timeline.h"

namespace tsm::conform {

/// A time in a subtitle file, [-][h:]mm:ss[,fff], and the way it is spelled.
struct Stamp {
  /// The stamp itself, within the text that was read.
  std::string_view text;
  Time time{};
  std::size_t hour_digits = 0;
  std::size_t decimals = 0;
  char point = '\0';

  /// Reads the stamp that `text` begins with.
  static std::optional<Stamp> read(std::string_view text);

  /// Spells another time alike, with hours and decimals added if it needs them.
  [[nodiscard]] std::string spell(Time other, std::size_t least_decimals, char usual_point) const;
};

/// Takes the first line off `text`, with its end, and gives both.
std::string_view take_line(std::string_view& text);
/// Takes the digits that `text` begins with off it.
std::string_view take_digits(std::string_view& text);

}  // namespace tsm::conform
