#include "subtitles/ass_effects.h"

#include <algorithm>
#include <vector>

#include "common/text.h"
#include "subtitles/stamp.h"

namespace tsm::conform {
namespace {

/// The numbers in the brackets that `text` begins with, up to the first thing that is not one.
std::vector<std::string_view> numeric_arguments(std::string_view text) {
  constexpr std::size_t most_arguments = 7;
  std::vector<std::string_view> arguments;
  for (char separator = '('; text.starts_with(separator) && arguments.size() < most_arguments;
       separator = ',') {
    text.remove_prefix(1);
    const std::string_view number = text.substr(0, text.find_first_not_of("0123456789+-. "));
    if (trimmed(number).empty()) break;
    arguments.push_back(trimmed(number));
    text.remove_prefix(number.size());
  }
  return arguments;
}

class EffectRetimer {
 public:
  EffectRetimer(Time start, const Timeline& timeline, TextEditor& editor)
      : start_(start), timeline_(timeline), editor_(editor) {}

  /// `tag` is what follows a backslash, up to the next one.
  void retime(std::string_view tag) {
    const std::string_view name = tag.substr(0, tag.find_first_not_of("abcdefghijklmnopqrstuvwxyzK"));
    tag.remove_prefix(name.size());
    if (listed(name, "k K kf ko kt")) return retime_syllable(take_digits(tag), name == "kt");
    const auto arguments = numeric_arguments(trimmed(tag));
    const std::size_t count = arguments.size();
    if (name == "t" && count >= 2) retime_milliseconds(std::span(arguments).first(2));
    if (name == "move" && count == 6) retime_milliseconds(std::span(arguments).last(2));
    if (listed(name, "fad fade") && count == 2) retime_milliseconds(arguments);
    if (listed(name, "fad fade") && count == 7) retime_milliseconds(std::span(arguments).last(4));
  }

 private:
  static std::optional<double> seconds_in(std::string_view number, double unit) {
    const auto value = parse_number(number);
    return value && std::abs(*value * unit) < to_seconds(longest_time) ? std::optional(*value * unit)
                                                                       : std::nullopt;
  }

  [[nodiscard]] std::int64_t scaled(double seconds, double unit) const {
    return std::llround(to_seconds(timeline_(start_ + from_seconds(seconds)) - timeline_(start_)) / unit);
  }

  void put(std::string_view number, std::int64_t value) {
    if (parse_number(number) != static_cast<double>(value)) editor_.replace(number, std::to_string(value));
  }

  void retime_milliseconds(std::span<const std::string_view> numbers) {
    for (const std::string_view number : numbers) {
      if (const auto seconds = seconds_in(number, 0.001)) put(number, scaled(*seconds, 0.001));
    }
  }

  /// Syllables are lengths in centiseconds. Rounding their ends keeps errors from adding up along the line.
  void retime_syllable(std::string_view number, bool sets_position) {
    const auto seconds = seconds_in(number, 0.01);
    if (!seconds) return;
    const double begin = sets_position ? 0 : sung_;
    sung_ = std::min(begin + *seconds, to_seconds(longest_time));
    put(number, scaled(sung_, 0.01) - scaled(begin, 0.01));
  }

  Time start_;
  const Timeline& timeline_;
  TextEditor& editor_;
  double sung_ = 0;
};

}  // namespace

void retime_ass_effects(std::string_view event, Time start, const Timeline& timeline, TextEditor& editor) {
  if (timeline.keeps_speed()) return;
  EffectRetimer retimer(start, timeline, editor);
  bool in_braces = false;
  for (std::size_t at = event.find('{'); at < event.size();) {
    const std::size_t next = std::min(event.find_first_of("{}\\", at + 1), event.size());
    if (event[at] != '\\') {
      in_braces = event[at] == '{';
    } else if (in_braces) {
      retimer.retime(event.substr(at + 1, next - at - 1));
    }
    at = next;
  }
}

}  // namespace tsm::conform
