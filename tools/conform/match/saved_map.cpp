#include "match/saved_map.h"

#include <iterator>
#include <sstream>

#include "common/failure.h"
#include "common/text.h"
#include "tsm_private/parse_time.h"

namespace tsm::conform {
namespace {

constexpr std::string_view pitch_comment = "# tsm-conform --pitch ";
constexpr std::string_view change_word = "from";

std::string exact_time_text(Time time) {
  const std::chrono::hh_mm_ss clock(std::chrono::round<std::chrono::microseconds>(time));
  return print("%d:%02d:%02d.%06d", static_cast<int>(clock.hours().count()),
               static_cast<int>(clock.minutes().count()), static_cast<int>(clock.seconds().count()),
               static_cast<int>(clock.subseconds().count()));
}

// What follows `pitch_comment`: the word for --pitch, and perhaps the time from which it holds.
std::optional<PitchChange> parse_pitch_change(const std::string& text) {
  std::istringstream stream(text.substr(0, text.find('#')));
  const std::vector<std::string> words{std::istream_iterator<std::string>(stream), {}};
  if (words.empty() || (words[0] != pitch_word(true) && words[0] != pitch_word(false))) return std::nullopt;
  const bool follows = words[0] == pitch_word(true);
  if (words.size() == 1) return PitchChange{Time(), follows};
  const auto seconds = words.size() == 3 && words[1] == change_word ? parse_seconds(words[2]) : std::nullopt;
  if (!seconds || *seconds < 0 || *seconds > to_seconds(longest_time)) return std::nullopt;
  return PitchChange{from_seconds(*seconds), follows};
}

}  // namespace

std::string saved_map_text(const TimeMap& map, const PitchPlan& pitch) {
  std::string text =
      "# Each line is a time in the dub and its time in the film. Edit it, and give it back with "
      "--time-map.\n"
      "# To move a join, move both of its lines along their pieces.\n";
  for (const auto& [input, follows] : pitch) {
    text += std::string(pitch_comment) + pitch_word(follows);
    if (input != Time()) text += " " + std::string(change_word) + " " + exact_time_text(input);
    text += '\n';
  }
  text += "input           output\n";
  TimeMap::KeyPoint last{};
  for (const TimeMap::KeyPoint& point : map.key_points()) {
    text += exact_time_text(point.input) + "  " + exact_time_text(point.output);
    if (point.input == last.input && point.output != last.output) {
      text += print("  # the dub lacks %.3f s", to_seconds(point.output - last.output));
    } else if (&point == &map.key_points().back()) {
      text += "  # cut whatever is left of the dub";
    } else if (point.output == last.output && point.input != last.input) {
      text += print("  # cut %.3f s of the dub", to_seconds(point.input - last.input));
    }
    text += '\n';
    last = point;
  }
  return text;
}

PitchPlan pitch_plan_in(std::string map_text) {
  // An editor may have saved it as UTF-16, or with a byte order mark.
  std::erase_if(map_text, [](unsigned char byte) { return byte == 0 || byte > 0x7F; });
  std::ranges::replace(map_text, '\r', '\n');
  PitchPlan plan{{Time(), false}};
  std::istringstream lines(map_text);
  for (std::string line; std::getline(lines >> std::ws, line) && (line[0] < '0' || line[0] > '9');) {
    if (!line.starts_with(pitch_comment)) continue;
    const std::optional<PitchChange> change = parse_pitch_change(line.substr(pitch_comment.size()));
    if (!change || change->input < plan.back().input) {
      throw Failure(
          "the time map's line " + in_quotes(line) +
          " must end in keep or follow, and may add \"from\" and a time after that of the line before");
    }
    if (change->input == plan.back().input) plan.pop_back();
    plan.push_back(*change);
  }
  return plan;
}

}  // namespace tsm::conform
