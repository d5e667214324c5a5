#include "match/saved_map.h"

#include <fstream>
#include <iterator>

#include "common/text.h"

namespace tsm::conform {
namespace {

constexpr std::string_view pitch_comment = "# tsm-conform --pitch ";

std::string exact_time_text(Time time) {
  const std::chrono::hh_mm_ss clock(std::chrono::round<std::chrono::microseconds>(time));
  return print("%d:%02d:%02d.%06d", static_cast<int>(clock.hours().count()),
               static_cast<int>(clock.minutes().count()), static_cast<int>(clock.seconds().count()),
               static_cast<int>(clock.subseconds().count()));
}

}  // namespace

std::string saved_map_text(const TimeMap& map, bool pitch_follows_speed) {
  std::string text =
      "# Each line is a time in the dub and its time in the film. Edit it, and give it back with "
      "--time-map.\n"
      "# To move a join, move both of its lines along their pieces.\n";
  text +=
      std::string(pitch_comment) + (pitch_follows_speed ? "follow" : "keep") + "\ninput           output\n";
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

bool saved_map_follows_speed(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string text(std::istreambuf_iterator<char>(file), {});
  // An editor may have saved it as UTF-16.
  std::erase(text, '\0');
  return text.find(std::string(pitch_comment) + "follow") != std::string::npos;
}

}  // namespace tsm::conform
