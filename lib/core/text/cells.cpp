#include "core/text/cells.h"

#include <algorithm>
#include <array>
#include <string>

#include "core/text/text.h"
#include "tsm_private/parse_time.h"

namespace tsm {
namespace {

bool digit_at(std::string_view text, std::size_t at) {
  return at < text.size() && text[at] >= '0' && text[at] <= '9';
}

// A spreadsheet's error value, such as #REF!, must not be taken for a comment.
bool starts_comment(std::string_view text) {
  constexpr std::array<std::string_view, 6> failures{"#REF!",   "#N/A",   "#VALUE!",
                                                     "#DIV/0!", "#NAME?", "#NUM!"};
  const auto starts = [text](std::string_view failure) { return text.starts_with(failure); };
  return text.starts_with("//") || (text.starts_with('#') && std::ranges::none_of(failures, starts));
}

// The line up to its comment, with quoted text replaced by zeros, so that only real separators remain.
std::string outline_of(std::string_view line) {
  std::string outline(line);
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (starts_comment(line.substr(i))) return outline.substr(0, i);
    if (line[i] != '"') continue;
    const std::size_t close = line.find('"', i + 1);
    if (close == std::string_view::npos) break;
    // Spreadsheets quote a comment that holds a separator.
    if (starts_comment(line.substr(i + 1))) return outline.substr(0, i);
    outline.replace(i + 1, close - i - 1, close - i - 1, '0');
    i = close;
  }
  return outline;
}

bool is_decimal_comma(std::string_view outline, std::size_t at) {
  return outline[at] == ',' && at > 0 && digit_at(outline, at - 1) && digit_at(outline, at + 1);
}

// In "1,5 2,5" and "1,5, 2,5" the commas between digits are decimal; in "1,2,take 3" they are not.
bool has_space_between_numbers(std::string_view outline) {
  const std::size_t end = outline.find_first_not_of("0123456789.,:\"+-");
  if (end == std::string_view::npos || outline[end] != ' ') return false;
  const std::string_view rest = trimmed(outline.substr(end));
  return digit_at(rest, rest.find_first_not_of("\", "));
}

// Hides the decimal commas in `outline`.
char comma_or_space(std::string& outline) {
  if (!has_space_between_numbers(trimmed(outline))) return outline.find(',') == std::string::npos ? ' ' : ',';
  for (std::size_t i = 0; i < outline.size(); ++i) {
    if (is_decimal_comma(outline, i)) outline[i] = '.';
  }
  const std::string_view numbers = trimmed(outline);
  const std::size_t second = numbers.find_first_not_of(' ', numbers.find(' '));
  return numbers.substr(0, second + 1).find(',') == std::string_view::npos ? ' ' : ',';
}

// Spreadsheets mark a cell as text with ="..." or a leading apostrophe.
std::string_view unquoted(std::string_view cell) {
  cell = trimmed(cell);
  if (cell.starts_with("=\"")) cell.remove_prefix(1);
  for (const char quote : {'"', '\''}) {
    if (!cell.starts_with(quote)) continue;
    cell.remove_prefix(1);
    if (cell.ends_with(quote)) cell.remove_suffix(1);
  }
  return trimmed(cell);
}

Cells split_at(char separator, std::string_view line, std::string_view outline) {
  Cells cells{{}, separator};
  // Tabs and spaces line columns up, so a run of them is one separator.
  const bool blank_separator = cells.separator == ' ' || cells.separator == '\t';
  for (std::size_t start = 0; start <= outline.size();) {
    const std::size_t end = std::min(outline.find(cells.separator, start), outline.size());
    const std::string_view cell = unquoted(line.substr(start, end - start));
    if (!cell.empty() || !blank_separator) cells.texts.push_back(cell);
    start = end + 1;
  }
  while (!cells.texts.empty() && cells.texts.back().empty()) cells.texts.pop_back();
  return cells;
}

bool has_two_times(const Cells& cells) {
  return std::ranges::count_if(
             cells.texts, [](std::string_view cell) { return parse_written_time(cell).has_value(); }) > 1;
}

}  // namespace

Cells split_cells(std::string_view line) {
  std::string outline = outline_of(line);
  // A note beside the numbers may hold any character, so the separator that yields numbers wins.
  std::optional<Cells> likeliest;
  for (const char separator : {';', '\t', '|'}) {
    if (trimmed(outline).find(separator) == std::string_view::npos) continue;
    Cells cells = split_at(separator, line, outline);
    if (has_two_times(cells)) return cells;
    if (!likeliest) likeliest = std::move(cells);
  }
  const char separator = comma_or_space(outline);
  Cells cells = split_at(separator, line, outline);
  return likeliest && !has_two_times(cells) ? *likeliest : cells;
}

}  // namespace tsm
