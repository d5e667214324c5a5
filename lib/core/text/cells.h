#pragma once

#include <string_view>
#include <vector>

namespace tsm {

/// One line of a table of times.
struct Cells {
  /// Without their quotes and outer spaces.
  std::vector<std::string_view> texts;
  /// '\t', ';', '|', ',' or ' '.
  char separator = ' ';
};

/// Splits a line of plain_text() at whichever separator it uses, and drops a comment after # or //.
/// A comma between digits is a decimal comma if anything else separates the numbers.
Cells split_cells(std::string_view line);

}  // namespace tsm
