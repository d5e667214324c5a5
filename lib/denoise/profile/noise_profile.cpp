#include "tsm/noise_profile.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "core/file.h"
#include "core/text/text.h"
#include "tsm_private/parse_decimal.h"

namespace tsm {
namespace {

using Point = NoiseProfile::Point;

constexpr std::string_view signature = "tsm-noise-profile";
constexpr std::string_view format_version = "1";
// Without it, a file that was cut off would pass for one with a narrower range.
constexpr std::string_view closing_word = "end";

constexpr std::string_view separators = " \t;";

void refuse_unless(bool holds, const std::string& cause) {
  if (!holds) throw std::invalid_argument(cause);
}

void check_next(std::span<const Point> earlier, Point point) {
  if (earlier.size() == NoiseProfile::max_points) {
    throw std::invalid_argument("there are more than " + std::to_string(NoiseProfile::max_points) +
                                " points");
  }
  if (!(point.hertz >= 0 && point.hertz <= NoiseProfile::highest_hertz)) {
    throw std::invalid_argument("the frequency must be 0 to 1000000 Hz");
  }
  if (!(point.level_db >= NoiseProfile::lowest_level_db &&
        point.level_db <= NoiseProfile::highest_level_db)) {
    throw std::invalid_argument("the level must be -300 to 100 dB");
  }
  if (!earlier.empty() && point.hertz <= earlier.back().hertz) {
    throw std::invalid_argument("the frequency must be higher than the one before it");
  }
}

// Takes the next word off the front of `line`.
std::string_view take_word(std::string_view& line) {
  line.remove_prefix(std::min(line.find_first_not_of(separators), line.size()));
  const std::string_view word = line.substr(0, line.find_first_of(separators));
  line.remove_prefix(word.size());
  return word;
}

bool same_word(std::string_view word, std::string_view lower_case) {
  return std::ranges::equal(word, lower_case, {}, [](char c) { return c >= 'A' && c <= 'Z' ? c + 32 : c; });
}

double number_from(std::string_view word) {
  if (const std::optional<double> value = parse_decimal(word)) return *value;
  // "1,250" could mean either of two frequencies.
  const bool comma = word.find(',') != std::string_view::npos;
  throw std::invalid_argument(
      quoted_excerpt(word) + " is not a number" +
      (comma ? "; write decimals with a point, and put a space between numbers" : ""));
}

class ProfileReader {
 public:
  void take(std::string_view line) {
    std::string_view rest = line;
    const std::string_view first = take_word(rest);
    const std::string_view second = take_word(rest);
    const bool more = !take_word(rest).empty();
    if (first.empty()) return;
    if (closed_) throw std::invalid_argument(quoted_excerpt(line) + " follows \"end\"");
    if (!opened_) {
      refuse_unless(same_word(first, signature) && !second.empty(),
                    "a noise profile starts with \"tsm-noise-profile 1\", not " + quoted_excerpt(line));
      refuse_unless(second == format_version && !more,
                    quoted_excerpt(line) + " is not a version that this release reads; it reads version 1");
      opened_ = true;
    } else if (same_word(first, closing_word) && second.empty()) {
      closed_ = true;
    } else {
      const double hertz = number_from(first);
      if (second.empty() || more) {
        throw std::invalid_argument("expected a frequency and a level, not " + quoted_excerpt(line));
      }
      const Point point{hertz, number_from(second)};
      check_next(points_, point);
      points_.push_back(point);
    }
  }

  std::vector<Point> finish() {
    refuse_unless(opened_, "the file is empty");
    refuse_unless(closed_, "the last line is not \"end\", so the file may have been cut off");
    return std::move(points_);
  }

 private:
  bool opened_ = false;
  bool closed_ = false;
  std::vector<Point> points_;
};

// The shortest digits that read back as the same value, in any locale.
std::string digits_of(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

}  // namespace

NoiseProfile::NoiseProfile(std::vector<Point> points) : points_(std::move(points)) {
  refuse_unless(points_.size() >= 2, "a noise profile needs at least two points");
  for (std::size_t i = 0; i < points_.size(); ++i) check_next(std::span(points_).first(i), points_[i]);
}

NoiseProfile NoiseProfile::parse(std::string_view bytes) {
  refuse_unless(bytes.size() <= max_file_bytes, "it is larger than 2 MiB");
  const std::string text = plain_text(bytes);
  ProfileReader reader;
  int line_number = 0;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    const std::string_view line = std::string_view(text).substr(start, end - start);
    ++line_number;
    try {
      reader.take(trimmed(line.substr(0, line.find('#'))));
    } catch (const std::invalid_argument& fault) {
      throw std::invalid_argument("line " + std::to_string(line_number) + ": " + fault.what());
    }
    start = end + 1;
  }
  return NoiseProfile(reader.finish());
}

NoiseProfile NoiseProfile::load(const std::string& path) {
  try {
    return parse(read_file(path, max_file_bytes));
  } catch (const std::invalid_argument& fault) {
    throw std::invalid_argument("cannot read the noise profile " + path + ": " + fault.what());
  }
}

std::string NoiseProfile::text() const {
  std::string text = std::string(signature) + ' ' + std::string(format_version) + '\n';
  text += "# frequency in Hz, level in dBFS/Hz\n";
  for (const Point& point : points_) text += digits_of(point.hertz) + ' ' + digits_of(point.level_db) + '\n';
  return text + std::string(closing_word) + '\n';
}

void NoiseProfile::save(const std::string& path) const {
  try {
    replace_file(path, text());
  } catch (const std::runtime_error& fault) {
    throw std::runtime_error("cannot write the noise profile " + path + ": " + fault.what());
  }
}

}  // namespace tsm
