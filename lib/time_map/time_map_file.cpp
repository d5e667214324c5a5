// Reads the text form of a time map, which docs/uneven.md describes.

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "core/file.h"
#include "core/text/cells.h"
#include "core/text/text.h"
#include "time_map/key_point_rules.h"
#include "tsm/time_map.h"
#include "tsm_private/parse_time.h"

namespace tsm {
namespace {

// Room for a key point on every video frame of a six-hour film.
constexpr std::size_t max_map_bytes = std::size_t{16} << 20;
constexpr std::size_t max_line_bytes = 4096;

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0; }
bool is_time(std::string_view cell) { return parse_written_time(cell).has_value(); }
bool starts_with_digit(std::string_view cell) { return !cell.empty() && cell[0] >= '0' && cell[0] <= '9'; }

bool is_ruled_line(std::string_view line) { return line.find_first_not_of(" \t-=_*`|") == std::string::npos; }

bool has_word(std::string_view cell, std::initializer_list<std::string_view> words) {
  std::string word;
  for (std::size_t i = 0; i <= cell.size(); ++i) {
    if (i < cell.size() && is_letter(cell[i])) {
      word += static_cast<char>(cell[i] | 0x20);
    } else if (std::ranges::find(words, word) != words.end()) {
      return true;
    } else {
      word.clear();
    }
  }
  return false;
}

bool names_input(std::string_view cell) { return has_word(cell, {"input", "in", "source", "src"}); }
bool names_output(std::string_view cell) { return has_word(cell, {"output", "out", "target", "dst"}); }
bool names_other_unit(std::string_view cell) {
  return has_word(cell, {"ms", "msec", "milliseconds", "minutes", "frame", "frames", "sample", "samples"});
}

struct Columns {
  std::size_t input = 0;
  std::size_t output = 1;
};

class MapReader {
 public:
  std::vector<TimeMap::KeyPoint> read(std::string_view text) {
    for (std::size_t start = 0; start < text.size();) {
      const std::size_t end = std::min(text.find('\n', start), text.size());
      ++line_;
      read_line(text.substr(start, end - start));
      start = end + 1;
    }
    if (points_.empty()) {
      throw std::invalid_argument(
          "it holds no key points; each is a line with an input time and an output time");
    }
    check_decimal_marks();
    return std::move(points_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::invalid_argument("line " + std::to_string(line_) + ": " + cause);
  }

  void read_line(std::string_view line) {
    if (line.size() > max_line_bytes) fail("it is longer than " + std::to_string(max_line_bytes) + " bytes");
    Cells cells = split_cells(line);
    if (cells.separator == ' ') {
      std::erase_if(cells.texts, [](std::string_view cell) { return cell == "s" || cell == "->"; });
    }
    if (cells.texts.empty() || is_ruled_line(line)) return;
    if (points_.empty() && is_heading(cells)) {
      read_heading(cells);
    } else if (cells.texts != heading_) {  // joined files repeat their header
      read_key_point(cells, line);
    }
  }

  // A typo in the first key point must not make its line count as a header.
  [[nodiscard]] bool is_heading(const Cells& cells) const {
    const auto& texts = cells.texts;
    const auto numeric = [](std::string_view cell) { return is_time(cell) || starts_with_digit(cell); };
    if (cells.separator == ' ') {
      const bool wordy = std::ranges::any_of(
          texts, [](std::string_view cell) { return std::ranges::count_if(cell, is_letter) > 1; });
      return !numeric(texts[0]) || (texts.size() > 1 && !numeric(texts[1]) && wordy);
    }
    if (named_columns_) return std::ranges::none_of(texts, is_time);
    return !is_time(texts[0]) && std::ranges::count_if(texts, numeric) < 2;
  }

  void read_heading(const Cells& cells) {
    const auto& texts = cells.texts;
    heading_ = texts;
    if (std::ranges::count_if(texts, names_other_unit) > 1) {
      fail("the header names another unit; times must be seconds or h:mm:ss.mmm");
    }
    const auto output = std::ranges::find_if(texts, names_output);
    const auto input = std::ranges::find_if(
        texts, [](std::string_view cell) { return names_input(cell) && !names_output(cell); });
    if (input == texts.end() || output == texts.end()) return;
    // Between spaces, the words of a longer header cannot be matched to columns.
    if (cells.separator != ' ' || texts.size() == 2) {
      named_columns_ = Columns{static_cast<std::size_t>(input - texts.begin()),
                               static_cast<std::size_t>(output - texts.begin())};
      named_count_ = texts.size();
    }
  }

  Columns columns_of(const Cells& cells, std::string_view line) {
    const auto& texts = cells.texts;
    const auto times = static_cast<std::size_t>(std::ranges::count_if(texts, is_time));
    if (named_columns_ && named_count_ > 2 && texts.size() <= named_count_) return *named_columns_;
    const bool free_label = cells.separator == ' ' && texts.size() > 2 && !is_time(texts[2]);
    if (times > 2 && !free_label) {
      fail(quoted_excerpt(line) + " is ambiguous: it holds more than two numbers. " +
           (cells.separator == ',' ? "With decimal commas, put a semicolon between the times; otherwise name"
                                   : "Name") +
           " the columns \"input\" and \"output\" in a header");
    }
    if (named_columns_ && named_count_ == 2) return *named_columns_;
    if (points_.empty() && times == 2)
      first_time_column_ = std::ranges::find_if(texts, is_time) - texts.begin();
    return {first_time_column_, first_time_column_ + 1};
  }

  void read_key_point(const Cells& cells, std::string_view line) {
    const Columns columns = columns_of(cells, line);
    if (std::max(columns.input, columns.output) >= cells.texts.size()) {
      fail("expected an input time and an output time, not " + quoted_excerpt(line) +
           "; a comment starts with #");
    }
    const TimeMap::KeyPoint point{time_in(cells.texts[columns.input]), time_in(cells.texts[columns.output])};
    if (cells.separator != ',') {
      other_separator_ = true;
    } else if (is_time(trimmed(line))) {
      note(bare_comma_, line);
    }
    const TimeMap::KeyPoint last = points_.empty() ? TimeMap::KeyPoint{} : points_.back();
    const bool repeated = point.input == last.input && point.output == last.output;
    if (!repeated) {
      if (const std::string fault = fault_between(last, point); !fault.empty()) {
        check_decimal_marks();  // the deeper cause, if there is one
        fail(fault);
      }
    }
    if (!repeated || points_.empty()) points_.push_back(point);
  }

  TimeMap::Time time_in(std::string_view cell) {
    const std::optional<WrittenTime> time = parse_written_time(cell);
    if (!time) {
      if (cell.empty()) fail("a time is missing");
      fail(quoted_excerpt(cell) + " is not a time; write seconds or h:mm:ss.mmm");
    }
    if (time->seconds < 0) fail(quoted_excerpt(cell) + " is negative; times start at 0");
    if (time->decimal_mark != 0) {
      Mark& mark = time->decimal_mark == ',' ? comma_ : point_;
      mark.used = true;
      if (time->could_be_thousands) note(mark.doubtful, cell);
    }
    const std::chrono::duration<double> past_the_limit = 2 * latest_key_point;
    return TimeMap::Time(std::llround(std::min(time->seconds, past_the_limit.count()) * 1e9));
  }

  struct Place {
    std::size_t line = 0;
    std::string_view text;
  };
  struct Mark {
    bool used = false;
    Place doubtful;
  };

  void note(Place& first, std::string_view text) const {
    if (first.line == 0) first = {line_, text};
  }

  void check_decimal_marks() {
    const auto refuse = [this](Place place, const char* cause) {
      if (place.line == 0) return;
      line_ = place.line;
      fail(quoted_excerpt(place.text) + " is ambiguous: " + cause);
    };
    if (comma_.used && other_separator_) {
      refuse(bare_comma_,
             "other lines have decimal commas, so it may be one time; put a semicolon between two");
    }
    if (!comma_.used || !point_.used) return;
    for (const Mark& mark : {comma_, point_}) {
      refuse(mark.doubtful,
             "the file has both decimal points and decimal commas; use one, and no thousands mark");
    }
  }

  std::vector<TimeMap::KeyPoint> points_;
  std::size_t line_ = 0;
  std::vector<std::string_view> heading_;
  std::optional<Columns> named_columns_;
  std::size_t named_count_ = 0;
  std::size_t first_time_column_ = 0;
  Mark comma_;
  Mark point_;
  Place bare_comma_;  // a line such as "1,5"
  bool other_separator_ = false;
};

}  // namespace

TimeMap TimeMap::parse(std::string_view bytes) {
  if (bytes.size() > max_map_bytes) {
    throw std::invalid_argument("it is larger than the limit of " + std::to_string(max_map_bytes >> 20) +
                                " MiB");
  }
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw std::invalid_argument("it is a workbook or an archive, not text; save it as CSV");
  }
  const std::string text = plain_text(bytes);
  if (text.find('\0') != std::string::npos) throw std::invalid_argument("it is not a text file");
  return TimeMap(MapReader().read(text));
}

TimeMap TimeMap::load(const std::string& path) {
  try {
    return parse(read_file(path, max_map_bytes));
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument("time map \"" + path + "\": " + error.what());
  }
}

}  // namespace tsm
