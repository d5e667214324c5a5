#pragma once

#include <optional>
#include <string_view>

namespace tsm {

struct WrittenTime {
  double seconds = 0;
  /// '.' or ',', or 0 for a whole number.
  char decimal_mark = 0;
  /// As in "1,250": under the other convention the mark would set off thousands.
  bool could_be_thousands = false;
};

/// Reads seconds ("75.5", "75,5 s", "1 275,5", "7.55E+01"), m:ss.mmm or h:mm:ss.mmm, in any locale.
std::optional<WrittenTime> parse_time(std::string_view text);

}  // namespace tsm
